// loopworm configuration: the loops of one stored chain, for a viewer or a program.
#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>

#include "flags.hpp"
#include "loopworm/error.hpp"
#include "picture/finding.hpp"
#include "picture/formats.hpp"
#include "store/directory.hpp"
#include "store/export_file.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

struct PictureFormat {
  std::string_view name;
  void (*write)(std::ostream&, const Picture&);
};

constexpr auto picture_formats = std::to_array<PictureFormat>({{"table", write_picture_summary},
                                                               {"vtk", write_vtk},
                                                               {"xyz", write_xyz},
                                                               {"json", write_picture_json}});

Usage configuration_usage() {
  return {.verb = "configuration",
          .synopsis = "STORE... [-o FILE] [FLAGS]",
          .summary =
              "Shows the loops with which a chain stopped, or writes them for a viewer. Give as "
              "much of the point as it takes to tell it from the store's others.",
          .flags = {{"output,o", "FILE",
                     "Write the loops there: .vtk for ParaView, .xyz for OVITO and ASE, or .json"},
                    {"format", "FORMAT", "What to print: table (default), vtk, xyz or json"},
                    {"n", "N", "The weight of a loop"},
                    {"x", "X", "The weight of a bond"},
                    {"L", "L", "The linear size"},
                    {"lattice", "NAME", "The lattice, as `loopworm status` names it"},
                    {"algorithm", "NAME", "The Markov chain"},
                    {"replica", "INDEX", "From 0 (default: the first that is burnt in)"}},
          .examples = {"loopworm configuration ising.store --x 0.518 --L 32",
                       "loopworm configuration ising.store --x 0.518 --L 32 -o loops.vtk"}};
}

template <class Number>
std::optional<Number> number_of(const Arguments& arguments, std::string_view flag,
                                std::optional<Number> (*parse)(std::string_view),
                                std::string_view example) {
  const std::optional<std::string> text = arguments.value(flag);
  if (!text) return std::nullopt;
  if (const std::optional<Number> number = parse(trimmed(*text))) return number;
  throw InputError(
      fmt::format("--{} {}: give one number, such as {}.", flag, excerpt(*text), example));
}

const PictureFormat& format_of_file(const std::filesystem::path& path) {
  for (const PictureFormat& format : std::span(picture_formats).subspan(1)) {
    if (same_name(path.extension().string(), fmt::format(".{}", format.name))) return format;
  }
  throw InputError(
      fmt::format("-o {}: the ending names the format. Use .vtk, .xyz or .json.", shown(path)));
}

bool is_picture_file(std::string_view start) {
  return start.find(picture_mark) != std::string_view::npos;
}

}  // namespace

int configuration_verb(const std::vector<std::string>& arguments) {
  const std::optional<Arguments> parsed = parse_arguments(configuration_usage(), arguments);
  if (!parsed) return 0;
  const std::string printed = parsed->choice("format", {"table", "vtk", "xyz", "json"});
  if (parsed->operands.empty()) {
    throw InputError("configuration needs a store, as in `loopworm configuration ising.store`.");
  }
  const std::optional<std::string> output = parsed->value("output");
  const PictureFormat* written = output ? &format_of_file(*output) : nullptr;

  const Picture picture =
      find_picture({parsed->operands.begin(), parsed->operands.end()},
                   {.lattice = parsed->value("lattice"),
                    .algorithm = parsed->value("algorithm"),
                    .n = number_of(*parsed, "n", parse_real, "1.5"),
                    .x = number_of(*parsed, "x", parse_real, "0.518"),
                    .L = number_of(*parsed, "L", parse_real, "32"),
                    .replica = number_of(*parsed, "replica", parse_whole, "0")});
  if (picture.bins_done < 0) {
    spdlog::warn("the chain is still burning in, so its loops are not yet typical of the point");
  }
  if (output) {
    ExportFile{*output, "configuration", "loops", is_picture_file}.write(
        [&](std::ostream& out) { written->write(out, picture); });
  }
  std::ranges::find(picture_formats, printed, &PictureFormat::name)->write(std::cout, picture);
  if (output && printed == "table") std::cout << "\nWrote " << shown(*output) << '\n';
  return 0;
}

}  // namespace loopworm::cli
