// Lattices from files: our TOML, and Systre's periodic graphs and archives.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/unit_cell.hpp"
#include "lattice_files/listing.hpp"

namespace loopworm {

/// Archives hold thousands of nets, and `lattice_toml` of the largest cell fits too.
inline constexpr std::size_t max_lattice_file_bytes = 32U << 20U;
/// In UTF-8, after `printable`.
inline constexpr std::size_t max_lattice_name_bytes = 100;

/// Sentences on what a file may not mean as it stands, each with the file and the line.
using LatticeRemarks = std::vector<std::string>;

/// Null unless `value` is a built-in name. A file of that name in `directory` hides the lattice,
/// unless the name is reserved.
const UnitCell* find_built_in_lattice(std::string_view value,
                                      const std::filesystem::path& directory = {});

/// `value` is what a user gives for `lattice`: a built-in name in any accepted spelling, FILE, or
/// FILE#ENTRY. A relative path starts from `directory`. Throws InputError: for a wrong file with
/// its name, the line and the cause, and otherwise with a sentence that begins "unknown lattice."
UnitCell find_lattice(std::string_view value, const std::filesystem::path& directory = {},
                      LatticeRemarks* remarks = nullptr);

/// The content decides the format. `file` names it in messages and gives the default name, and
/// `entry` picks a block or an entry. Throws InputError, and nothing else, whatever the bytes are.
UnitCell read_lattice_bytes(std::string_view bytes, std::string_view file,
                            std::string_view entry = {}, LatticeRemarks* remarks = nullptr);

/// What a file holds, before any check of its graph.
struct LatticeSource {
  std::string file;
  std::string entry;
  /// For a file of loopworm's own.
  CellListing listing = {};
  /// For another program's: what loopworm-cell knows its format by, and its text in UTF-8.
  std::string_view foreign_format = {};
  std::string text = {};
};

/// `value` is FILE or FILE#ENTRY. Throws InputError, as `find_lattice` does.
LatticeSource read_lattice_source(std::string_view value);

struct ListedNet {
  std::string name;
  /// None if loopworm refuses it.
  std::optional<UnitCell> cell;
};

/// Visits the nets of the file that `value` names, if it has several. Returns how many those were.
/// Throws InputError.
std::size_t for_each_of_several_nets(std::string_view value,
                                     const std::function<void(const ListedNet&)>& visit);

/// Whether a file of this lattice needs a fourth entry for its edges.
bool lists_couplings(const UnitCell& cell);

/// Our format, which reads back to the same id, name and pictures, but for the aspect. A classic
/// cell reads back as an ordinary one, whose L counts cells.
std::string lattice_toml(const UnitCell& cell);

}  // namespace loopworm
