// What a breadth-first search of the infinite lattice finds.
#pragma once

#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// How many sites lie 1, 2, ... `shells` steps from this site of the cell.
std::vector<int> coordination_sequence(const UnitCell& cell, int site, int shells);

/// Those of all sites: 10 shells, or as many as a search of five million steps reaches, and at
/// least one.
std::vector<std::vector<int>> coordination_sequences(const UnitCell& cell);

/// The edges of a shortest ring that does not wind.
int girth(const UnitCell& cell);

}  // namespace loopworm
