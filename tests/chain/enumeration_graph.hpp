// The tori that the enumeration runs on. They share no code with src/lattice/lattice.*.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm::exact {

struct Step {
  int to;
  std::array<double, 3> shift;  ///< In periods of the torus.
};

struct Graph {
  int dimension;
  /// Translations carry the first `roots` sites onto all sites, once each.
  int roots;
  std::vector<std::vector<Step>> steps;  ///< Three from each site.
  /// Along each axis, for the two-point function. It is left out where they are 0.
  Coordinates cells = {};

  [[nodiscard]] int sites() const { return static_cast<int>(steps.size()); }
};

/// From the cell's edges and positions.
Graph torus_of(const UnitCell& cell, int L);

/// The hydrogen-peroxide or the honeycomb torus from its definition, without any cell.
Graph graph_of(const std::string& lattice, int L);

}  // namespace loopworm::exact
