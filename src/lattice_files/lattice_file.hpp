// Lattices from files: our TOML, and Systre's periodic graphs and archives.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// Archives hold thousands of nets. A file in our format holds one, and has a limit of its own.
inline constexpr std::size_t max_lattice_file_bytes = 16U << 20U;
inline constexpr std::size_t max_lattice_toml_bytes = 1U << 20U;
/// In UTF-8, after `printable`.
inline constexpr std::size_t max_lattice_name_bytes = 100;

/// `value` is what a user gives for `lattice`: a built-in name in any accepted spelling, FILE, or
/// FILE#ENTRY. A relative path starts from `directory`. Throws InputError: for a wrong file with
/// its name, the line and the cause, and otherwise with a sentence that begins "unknown lattice."
UnitCell find_lattice(std::string_view value, const std::filesystem::path& directory = {});

/// The content decides the format. `file` names it in messages and gives the default name, and
/// `entry` picks a block or an entry. Throws InputError, and nothing else, whatever the bytes are.
UnitCell read_lattice_bytes(std::string_view bytes, std::string_view file,
                            std::string_view entry = {});

/// Our format, which reads back to the same id, name and pictures. A classic cell reads back as an
/// ordinary one, whose L counts cells.
std::string lattice_toml(const UnitCell& cell);

}  // namespace loopworm
