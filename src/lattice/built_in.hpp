// The lattices that need no file.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// The default comes first.
std::span<const UnitCell> built_in_lattices();
std::vector<std::string_view> lattice_names();

/// Whether release 0.2 knew this name. Any later one may already be that of a user's file.
bool is_reserved_lattice_name(std::string_view name);

/// By its exact name. Throws InputError.
const UnitCell& built_in_lattice(std::string_view name);

}  // namespace loopworm
