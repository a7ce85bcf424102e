#include "lattice_files/foreign_formats.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <vector>

#include "text/text.hpp"

namespace loopworm {
namespace {

const std::array<ForeignFormat, 5>& foreign_formats() {
  static const std::array<ForeignFormat, 5> formats = {
      {{"cif",
        "a CIF",
        {"_cell_length_", "_cell.length_", "_atom_site_"},
        {".cif", ".mcif"},
        false},
       {"alps", "an XML file of ALPS", {"<LATTICES", "<LATTICEGRAPH", "<UNITCELL"}, {".xml"}, true},
       {"tb2j",
        "an exchange.out of TB2J",
        {"TB2J version", "Exchange:", "J_iso:"},
        {"exchange.out"},
        true},
       {"vampire",
        "a unit cell file of VAMPIRE",
        {"# Unit cell size", "#Unit cell size", "# Interactions", "#Interactions"},
        {".ucf"},
        true},
       {"poscar",
        "a POSCAR of VASP",
        {"Direct", "Cartesian", "Selective dynamics"},
        {"POSCAR", "CONTCAR", ".vasp", ".poscar"},
        false}}};
  return formats;
}

bool has_line_start(std::string_view text, const std::vector<std::string_view>& starts) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    for (const std::string_view start : starts) {
      if (same_name(trimmed(line).substr(0, start.size()), start)) return true;
    }
  }
  return false;
}

}  // namespace

const ForeignFormat* foreign_format_of(std::string_view text, std::string_view file) {
  // Our own formats may have another's name, or its comments.
  if (has_line_start(text, {"edges", "\"edges", "PERIODIC_GRAPH"})) return nullptr;
  for (const ForeignFormat& format : foreign_formats()) {
    if (has_line_start(text, format.line_starts)) return &format;
  }
  const std::filesystem::path path(file);
  for (const ForeignFormat& format : foreign_formats()) {
    for (const std::string& part : {path.filename().string(), path.extension().string()}) {
      if (find_name(part, format.file_names)) return &format;
    }
  }
  return nullptr;
}

std::string conversion_advice(const ForeignFormat& format, std::string_view file,
                              std::string_view entry) {
  const std::string_view start = file.starts_with('-') ? "./" : "";
  return fmt::format(
      "this is {}, which loopworm does not read. `loopworm-cell {}{} -o cell.toml` makes a lattice "
      "file of it{}.",
      format.name,
      shell_word(fmt::format("{}{}{}{}", start, file, entry.empty() ? "" : "#", entry)),
      format.has_bonds ? "" : " --J 1",
      format.has_bonds
          ? ""
          : ", with bonds between nearest neighbours; --only picks the magnetic elements");
}

}  // namespace loopworm
