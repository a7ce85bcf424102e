// Which tori a cell can fill.
#pragma once

#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// From this L on, no edge of a torus of aspect × L cells joins a site to itself, and no two join
/// the same sites. Legs are sorted by their far sites.
int smallest_simple_torus(const std::vector<Links>& links, const Coordinates& aspect);

/// Whether the torus is within the limits that `UnitCell::largest_L` states.
bool torus_fits(const UnitCell& cell, int L);

}  // namespace loopworm
