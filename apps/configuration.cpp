// loopworm configuration: the loops of one stored chain, for a viewer or a program.
#include <spdlog/spdlog.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>

#include "campaign/point_filter.hpp"
#include "flags.hpp"
#include "key_flags.hpp"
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
  Usage usage = {
      .verb = "configuration",
      .synopsis = "STORE... [-o FILE] [FLAGS]",
      .summary =
          "Shows the loops with which a chain stopped, or writes them for a viewer. Give as "
          "much of the point as it takes to tell it from the store's others.",
      .flags = {{"output,o", "FILE",
                 "Write the loops there: .vtk for ParaView, .xyz for OVITO and ASE, or .json"},
                {"format", "FORMAT", "What to print: table (default), vtk, xyz or json"},
                {"replica", "INDEX", "From 0 (default: the first that is burnt in)"}},
      .examples = {"loopworm configuration ising.store --x 0.518 --L 32",
                   "loopworm configuration ising.store --x 0.518 --L 32 -o loops.vtk"}};
  for (const Key* key : point_keys()) usage.flags.insert(usage.flags.end() - 1, naming_flag(*key));
  return usage;
}

[[noreturn]] void refuse_number(std::string_view flag, std::string_view text,
                                std::string_view example) {
  throw InputError(
      fmt::format("--{} {}: give one number, such as {}.", flag, excerpt(text), example));
}

std::string wanted_word(const Key& key, const std::vector<std::string>& typed) {
  if (key.type == KeyType::name) return typed.front();
  if (key.type == KeyType::counts) return wanted_words(key, typed, "--").front();
  const std::string_view text = trimmed(typed.front());
  if (key.may_be_unset && same_name(text, unset_word)) return std::string(unset_word);
  if (const std::optional<double> number = parse_real(text)) return field_word(*number + 0.0);
  refuse_number(key.flag(), typed.front(),
                key.name == "L"   ? "32"
                : key.name == "x" ? "0.518"
                                  : "1.5");
}

WantedChain wanted_chain(const Arguments& arguments) {
  WantedChain wanted;
  for (const Key* key : point_keys()) {
    if (arguments.has(key->flag()))
      wanted.point[key->name] = wanted_word(*key, arguments.values.at(key->flag()));
  }
  if (const std::optional<std::string> text = arguments.value("replica")) {
    wanted.replica = parse_whole(trimmed(*text));
    if (!wanted.replica) refuse_number("replica", *text, "0");
  }
  return wanted;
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
      find_picture({parsed->operands.begin(), parsed->operands.end()}, wanted_chain(*parsed));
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
