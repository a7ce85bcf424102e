#include "merge/overview.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "campaign/replica.hpp"
#include "measure/observables.hpp"
#include "merge/table.hpp"
#include "stats/flags.hpp"
#include "text/terminal.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// The ratios that locate x_c come first.
constexpr auto telling_observables =
    std::to_array<std::string_view>({"Wopen", "R", "Qb", "chi", "Nb", "C", "Lp", "L1", "T"});
/// Beside a temperature, where `C` would be taken for the specific heat.
constexpr auto thermal_observables = std::to_array<std::string_view>(
    {"Wopen", "energy", "specific_heat", "m2", "chi", "R", "Nb", "Lp", "T"});

/// By L, then by x.
using Place = std::pair<int, double>;

/// The results that differ only in x and L.
struct Group {
  std::string title;
  std::map<Place, std::map<std::string, const Result*, std::less<>>> points;
  /// By x. Empty where they are not shown.
  std::map<double, std::string> temperatures;

  /// The headers and the cells that stand for an x.
  [[nodiscard]] Cells x_header() const {
    if (temperatures.empty()) return {"x"};
    // T is also the name of a worm's return time.
    return {"x", points.begin()->second.contains("T") ? "temperature" : "T"};
  }
  [[nodiscard]] Cells x_cells(double x) const {
    return temperatures.empty() ? Cells{field_word(x)} : Cells{field_word(x), temperatures.at(x)};
  }
};

std::vector<Group> groups_of(std::span<const Result> results, const TemperatureLegend& legend) {
  std::vector<Group> groups;
  for (const Result& result : results) {
    const std::string title = describe_model(result.point);
    if (groups.empty() || groups.back().title != title) groups.push_back({title, {}, {}});
    groups.back().points[{result.point.L, result.point.x}][result.observable] = &result;
    if (legend.shows(result.point))
      groups.back().temperatures[result.point.x] = legend.cell(result.point);
  }
  return groups;
}

/// Gives each flag that is shown a letter.
class Footnotes {
 public:
  std::string cell(const Group& group, const Place& place, std::string_view observable) {
    const auto point = group.points.find(place);
    if (point == group.points.end()) return "";
    const auto found = point->second.find(observable);
    if (found == point->second.end()) return "";
    std::string letters;
    for (const FlagText& flag : flag_texts) {
      if (!has_flag(*found->second, flag.name)) continue;
      if (std::ranges::find(used_, &flag) == used_.end()) used_.push_back(&flag);
      letters += static_cast<char>('a' + (std::ranges::find(used_, &flag) - used_.begin()));
    }
    return value_text(*found->second) + (letters.empty() ? "" : " ") + letters;
  }

  [[nodiscard]] std::string text(std::size_t columns) const {
    std::string lines = used_.empty() ? "" : "\n";
    char letter = 'a';
    for (const FlagText* flag : used_) {
      lines += wrapped(fmt::format("{}  {}: {}", letter++, flag->name, flag->meaning), columns, 3);
    }
    return lines;
  }

 private:
  std::vector<const FlagText*> used_;
};

std::string group_overview(const Group& group, std::size_t columns, Footnotes& footnotes) {
  std::vector<Cells> rows = {group.x_header()};
  rows.front().insert(rows.front().begin(), "L");
  const std::size_t labels = rows.front().size();
  double seconds = 0;
  for (const auto& [place, results] : group.points) {
    Cells& row = rows.emplace_back(group.x_cells(place.second));
    row.insert(row.begin(), std::to_string(place.first));
    double longest = 0;
    for (const auto& entry : results) longest = std::max(longest, entry.second->cpu_seconds);
    seconds += longest;
  }
  for (const std::string_view name :
       group.temperatures.empty() ? telling_observables : thermal_observables) {
    const auto has_it = [&](const auto& point) { return point.second.contains(name); };
    if (std::ranges::none_of(group.points, has_it)) continue;
    std::vector<Cells> wider = rows;
    Footnotes more = footnotes;
    auto row = wider.begin();
    row->emplace_back(name);
    for (const auto& point : group.points) (++row)->push_back(more.cell(group, point.first, name));
    if (rows.front().size() > labels && aligned_width(wider) > columns) break;
    rows = std::move(wider);
    footnotes = std::move(more);
  }
  return wrapped(fmt::format("{}: {}, {} of core time", group.title,
                             counted(group.points.size(), "point"), brief_duration(seconds)),
                 columns) +
         aligned(rows, "><");
}

/// Where the table is too wide, its further columns follow below, again beside its first `labels`.
std::string folded(const std::vector<Cells>& rows, std::size_t labels, std::size_t columns) {
  const auto part = [&](std::size_t first, std::size_t end) {
    std::vector<Cells> kept;
    for (const Cells& row : rows) {
      Cells cells(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(labels));
      for (std::size_t i = first; i < end; ++i) cells.push_back(row[i]);
      if (std::ranges::any_of(std::span(cells).subspan(labels),
                              [](auto& cell) { return !cell.empty(); })) {
        kept.push_back(std::move(cells));
      }
    }
    return kept;
  };
  std::string text;
  for (std::size_t first = labels, end = labels + 1; first < rows.front().size(); first = end++) {
    while (end < rows.front().size() && aligned_width(part(first, end + 1)) <= columns) ++end;
    if (first > labels) text += '\n';
    text += aligned(part(first, end), "<");
  }
  return text;
}

std::vector<Cells> x_against_L(const Group& group, const std::string& name, Footnotes& footnotes) {
  std::set<int> sizes;
  std::set<double> weights;
  for (const auto& [place, results] : group.points) {
    if (!results.contains(name)) continue;
    sizes.insert(place.first);
    weights.insert(place.second);
  }
  std::vector<Cells> rows = {group.x_header()};
  for (const int L : sizes) rows.front().push_back(fmt::format("L={}", L));
  for (const double x : weights) {
    Cells& row = rows.emplace_back(group.x_cells(x));
    for (const int L : sizes) row.push_back(footnotes.cell(group, {L, x}, name));
  }
  return rows;
}

std::vector<Cells> elements_against_points(const Group& group, const std::string& name,
                                           Footnotes& footnotes) {
  std::vector<Cells> rows = {{"k"}};
  for (const auto& [place, results] : group.points) {
    if (!results.contains(element_name(name, 0))) continue;
    rows.front().push_back(fmt::format("L={} {}={}", place.first, group.x_header().back(),
                                       group.x_cells(place.second).back()));
    for (std::size_t k = 0; results.contains(element_name(name, k)); ++k) {
      if (rows.size() == k + 1) rows.push_back({std::to_string(k)});
      rows[k + 1].resize(rows.front().size());
      rows[k + 1].back() = footnotes.cell(group, place, element_name(name, k));
    }
  }
  for (Cells& row : rows) row.resize(rows.front().size());
  return rows;
}

}  // namespace

std::string overview(std::span<const Result> results, std::size_t columns,
                     const TemperatureLegend& legend) {
  std::string text;
  Footnotes footnotes;
  for (const Group& group : groups_of(results, legend)) {
    if (!text.empty()) text += '\n';
    text += group_overview(group, columns, footnotes);
  }
  return text + footnotes.text(columns);
}

std::string grids(std::span<const Result> results, const std::vector<std::string>& names,
                  std::size_t columns, const TemperatureLegend& legend) {
  std::string text;
  Footnotes footnotes;
  for (const Group& group : groups_of(results, legend)) {
    for (const std::string& name : names) {
      std::vector<Cells> rows = x_against_L(group, name, footnotes);
      const std::size_t labels = rows.size() == 1 ? 1 : group.x_header().size();
      if (rows.size() == 1) rows = elements_against_points(group, name, footnotes);
      if (rows.size() == 1) continue;
      if (!text.empty()) text += '\n';
      text += fmt::format("{} at {}\n", name, group.title);
      if (const auto meaning = meaning_of_array(name); !meaning.empty()) {
        text += wrapped(meaning, columns);
      }
      text += folded(rows, labels, columns);
    }
  }
  return text + footnotes.text(columns);
}

}  // namespace loopworm
