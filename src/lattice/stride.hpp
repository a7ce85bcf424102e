#pragma once

#include <cstdint>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// So many steps, and at most 128, cover less than half of a box of `extent` cells. The ends of
/// such a route show which way it went.
std::uint32_t longest_stride(const UnitCell& cell, const Coordinates& extent);

}  // namespace loopworm
