#include "picture/formats.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>

#include "campaign/point_json.hpp"
#include "campaign/replica.hpp"
#include "text/terminal.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

std::string spaced(const Position& position) {
  return fmt::format("{:.9g}", fmt::join(position, " "));
}

std::string point_words(const Picture& picture) {
  std::string words;
  for (const SpelledField& spelled : spelled_fields(picture.identity.point.named())) {
    if (spelled.field.default_word.empty() && !spelled.is_left_out())
      words += spelled.with_name() + ' ';
  }
  return fmt::format("{}replica={}", words, picture.identity.index);
}

/// A loop's last place repeats its first.
std::size_t occupied_sites(const Picture& picture, const Curve& curve) {
  return curve.length() + (picture.is_walk() ? 1 : 0);
}

bool winds(const Curve& curve) { return curve.winding != Coordinates{}; }

}  // namespace

void write_vtk(std::ostream& out, const Picture& picture) {
  struct Line {
    std::size_t loop;
    std::vector<Position> places;
  };
  std::vector<Line> lines;
  std::size_t points = 0;
  for (std::size_t loop = 0; loop < picture.curves.size(); ++loop) {
    for (std::vector<Position>& piece : pieces_in_box(picture.curves[loop])) {
      if (piece.size() < 2) continue;  // A walk of length 0.
      points += piece.size();
      lines.push_back({loop, std::move(piece)});
    }
  }

  out << fmt::format(
      "# vtk DataFile Version 3.0\n{} {}\nASCII\nDATASET POLYDATA\nPOINTS {} double\n",
      picture_mark, point_words(picture), points);
  for (const Line& line : lines) {
    for (const Position& place : line.places) out << spaced(picture.cartesian(place)) << '\n';
  }
  if (lines.empty()) return;
  out << fmt::format("LINES {} {}\n", lines.size(), lines.size() + points);
  std::size_t next = 0;
  for (const Line& line : lines) {
    out << line.places.size();
    for (std::size_t i = 0; i < line.places.size(); ++i) out << ' ' << next++;
    out << '\n';
  }
  out << fmt::format("CELL_DATA {0}\nFIELD loops 3\nloop 1 {0} int\n", lines.size());
  for (const Line& line : lines) out << line.loop << '\n';
  out << fmt::format("length 1 {} int\n", lines.size());
  for (const Line& line : lines) out << picture.curves[line.loop].length() << '\n';
  out << fmt::format("winding 3 {} int\n", lines.size());
  for (const Line& line : lines) {
    out << fmt::format("{}\n", fmt::join(picture.curves[line.loop].winding, " "));
  }
}

void write_xyz(std::ostream& out, const Picture& picture) {
  std::size_t sites = 0;
  for (const Curve& curve : picture.curves) sites += occupied_sites(picture, curve);
  const bool is_plane = picture.dimension() == 2;
  out << fmt::format(
      "{}\nLattice=\"{} {} {}\" pbc=\"T T {}\" "
      "Properties=species:S:1:pos:R:3:loop:I:1:length:I:1:winding:I:3 kind={} {}\n",
      sites, spaced(picture.box[0]), spaced(picture.box[1]),
      is_plane ? "0 0 1" : spaced(picture.box[2]), is_plane ? 'F' : 'T', picture_mark,
      point_words(picture));
  for (std::size_t loop = 0; loop < picture.curves.size(); ++loop) {
    const Curve& curve = picture.curves[loop];
    for (std::size_t i = 0; i < occupied_sites(picture, curve); ++i) {
      Position place = curve.places[i];
      std::ranges::transform(place, image_of(place), place.begin(), std::minus());
      // Viewers want an element, and carbon's bonds are about as long as an edge.
      out << fmt::format("C {} {} {} {}\n", spaced(picture.cartesian(place)), loop, curve.length(),
                         fmt::join(curve.winding, " "));
    }
  }
}

void write_picture_json(std::ostream& out, const Picture& picture) {
  using Json = nlohmann::ordered_json;
  const auto along_axes = [&](const auto& triple) {
    return std::vector(triple.begin(), triple.begin() + picture.dimension());
  };
  Json head = {{"kind", picture_mark}};
  head.update(point_json(picture.identity.point));
  head.update({{"replica", picture.identity.index}, {"bins_done", picture.bins_done}});
  for (const Position& period : picture.box) head["box"].push_back(along_axes(period));
  // One loop at a time, since a tree of all positions would be many times their size.
  std::string text = head.dump();
  text.back() = ',';
  out << text << "\"loops\":[";
  for (const Curve& curve : picture.curves) {
    Json loop = {{"length", curve.length()}, {"winding", along_axes(curve.winding)}};
    for (const Position& place : curve.places) {
      loop["positions"].push_back(along_axes(picture.cartesian(place)));
    }
    out << (&curve == picture.curves.data() ? "\n" : ",\n") << loop.dump();
  }
  out << "\n]}\n";
}

void write_picture_summary(std::ostream& out, const Picture& picture) {
  const std::vector<Curve>& curves = picture.curves;
  out << printable(describe(picture.identity))
      << (picture.bins_done < 0 ? ", during burn-in\n"
                                : ", after " + counted(picture.bins_done, "bin") + '\n');
  std::size_t bonds = 0;
  for (const Curve& curve : curves) bonds += curve.length();
  if (picture.is_walk()) {
    out << "A walk of " << counted(bonds, "bond") << '\n';
    return;
  }
  out << fmt::format("{} with {} in all; {} around the torus\n", counted(curves.size(), "loop"),
                     counted(bonds, "bond"), std::ranges::count_if(curves, winds));
  if (curves.empty()) return;
  std::vector<Cells> rows = {{"loop", "length", "winding"}};
  for (std::size_t k = 0; k < std::min<std::size_t>(curves.size(), 10); ++k) {
    const std::span winding(curves[k].winding.data(), picture.dimension());
    rows.push_back({std::to_string(k), std::to_string(curves[k].length()),
                    fmt::format("{:2}", fmt::join(winding, " "))});
  }
  out << '\n' << aligned(rows, ">");
}

}  // namespace loopworm
