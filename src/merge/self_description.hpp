// What a merged file says of its lattices and flags, so that the analysis needs no tables of them.
#pragma once

#include <span>

#include "io/hdf5.hpp"
#include "lattice/unit_cell.hpp"

namespace loopworm {

/// The groups /lattices/0, /lattices/1, ...
void describe_lattices(hid_t file, std::span<const UnitCell> cells);
/// The group /flags.
void describe_flags(hid_t file);

}  // namespace loopworm
