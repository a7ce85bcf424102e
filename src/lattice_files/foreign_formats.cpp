#include "lattice_files/foreign_formats.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <vector>

#include "text/text.hpp"

namespace loopworm {
namespace {

struct ForeignFormat {
  std::string_view name;
  /// Any of these at the start of a line shows the format, and so does any of these file names or
  /// endings.
  std::vector<std::string_view> line_starts;
  std::vector<std::string_view> file_names;
  std::string_view conversion;
};

constexpr std::string_view from_atoms =
    "It has atoms, but no bonds. For the magnetic atoms, ASE's neighbor_list(\"ijS\", atoms, "
    "cutoff) gives the i, j and S of each edge [i, j, S].";

const std::array<ForeignFormat, 5>& foreign_formats() {
  static const std::array<ForeignFormat, 5> formats = {
      {{"a CIF", {"_cell_length_", "_cell.length_", "_atom_site_"}, {".cif", ".mcif"}, from_atoms},
       {"an XML file of ALPS",
        {"<LATTICES", "<LATTICEGRAPH", "<UNITCELL"},
        {},
        "Each EDGE of a UNITCELL becomes [source vertex - 1, target vertex - 1, target offset - "
        "source offset, J of its type]."},
       {"an exchange.out of TB2J",
        {"TB2J version", "Exchange:", "J_iso:"},
        {"exchange.out"},
        "Number the magnetic atoms from 0, and take each bond once: \"i j R J_iso\" becomes [i, j, "
        "R, 2 J_iso], with unit = \"meV\"."},
       {"a unit cell file of VAMPIRE",
        {"# Unit cell size", "#Unit cell size", "# Interactions", "#Interactions"},
        {".ucf"},
        "Each isotropic interaction \"id i j dx dy dz J\" becomes [i, j, [dx, dy, dz], J], with "
        "unit = \"J\"."},
       {"a POSCAR of VASP",
        {"Direct", "Cartesian", "Selective dynamics"},
        {"POSCAR", "CONTCAR", ".vasp", ".poscar"},
        from_atoms}}};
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

std::string advice_on(const ForeignFormat& format) {
  return fmt::format(
      "this is {}, which loopworm does not read. List its bonds as the `edges` of a file in TOML, "
      "such as `loopworm lattices bcc --format toml` prints. {}",
      format.name, format.conversion);
}

}  // namespace

std::optional<std::string> foreign_format_advice(std::string_view text, std::string_view file) {
  // Our own format may have another's name, or its comments.
  if (has_line_start(text, {"edges", "\"edges"})) return std::nullopt;
  for (const ForeignFormat& format : foreign_formats()) {
    if (has_line_start(text, format.line_starts)) return advice_on(format);
  }
  const std::filesystem::path path(file);
  for (const ForeignFormat& format : foreign_formats()) {
    for (const std::string& part : {path.filename().string(), path.extension().string()}) {
      if (find_name(part, format.file_names)) return advice_on(format);
    }
  }
  return std::nullopt;
}

}  // namespace loopworm
