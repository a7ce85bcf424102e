// The usual lattices of statistical physics, with bonds between nearest neighbours.
#pragma once

#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// Those of cubic symmetry have the conventional cubic cell, so that their tori have one shape.
std::vector<UnitCell> common_lattices();

}  // namespace loopworm
