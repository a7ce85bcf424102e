// The bonds of a cell by their lengths, as its `vectors` and `sites` draw them.
#pragma once

#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// The edges of one neighbour shell: lengths within 0.5% of the shortest, since people round
/// coordinates.
struct BondShell {
  double length = 0;  ///< The longest.
  std::vector<Edge> edges = {};
};

/// The nearest first. The description is complete, as that of a `UnitCell` is.
std::vector<BondShell> bond_shells(const CellDescription& cell);

/// The edges of one shell that have one J.
struct BondClass {
  int shell = 0;  ///< From 1.
  double length = 0;
  double coupling = 0;
  int count = 0;  ///< In a cell, each bond once.
};

/// By shell, and then by falling J.
std::vector<BondClass> bond_classes(const UnitCell& cell);

/// False if the lengths are those of the default picture.
bool has_given_lengths(const UnitCell& cell);

}  // namespace loopworm
