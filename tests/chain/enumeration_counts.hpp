// Visits every configuration of a small torus once, and sums over those of equal weight.
#pragma once

#include <array>
#include <vector>

#include "chain/enumeration_graph.hpp"

namespace loopworm::exact {

/// Sums over the configurations that have the weight n^loops x^power.
struct Term {
  int loops = 0;
  int power = 0;

  double closed = 0;
  double wrapped_axes = 0;
  double longest = 0;
  double longest_squared = 0;
  double squared_lengths = 0;
  double squared_windings = 0;
  std::array<double, 3> squared_windings_by_axis{};
  /// Loops by the binary logarithm of their length.
  std::array<double, 6> by_octave{};

  /// Graphs with two odd sites, by ordered pairs, for each site of the torus. `loops` counts their
  /// independent cycles.
  double thetas = 0;
  double other_graphs = 0;

  /// Loops and one path that starts at a root.
  double open = 0;
  double open_winding = 0;
  double path_sites = 0;
  double cosine = 0;
  /// By axis, and by the cells from the path's tail to its head.
  std::array<std::array<double, 3>, 3> by_separation{};
};
using Terms = std::vector<Term>;

/// Paths run between midpoints of edges. The cost is 2^(sites/2) times a power: 32 sites take a
/// second.
Terms count_loops(const Graph& graph);

/// Only the closed configurations whose winding numbers sum to even values.
Terms count_even_sector(const Graph& graph);

/// Walks from site to site, as `open`, averaged over their first site.
Terms count_walks(const Graph& graph);

}  // namespace loopworm::exact
