// Exact values by brute force. Nothing here uses the lattices, chains or formulas in src/.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

namespace loopworm::exact {

using Values = std::map<std::string, double>;

struct Edge {
  int from;
  int to;
  std::array<int, 3> shift;  ///< The displacement, in the torus's own axes.
};

struct Graph {
  int sites;
  int dimension;
  std::vector<Edge> edges;
};

Graph graph_of(const std::string& lattice, int L);

/// Every observable, from all edge sets; `T` is that of Algorithm 1. With `even_sector`, only the
/// closed ones, from the configurations whose winding numbers sum to even values. L = 2 only.
Values loops(const Graph& graph, double n, double x, bool even_sector = false);

/// The closed observables of the hydrogen-peroxide torus with L = 4, from the enumerated table.
Values tabulated_loops(double n, double x);

/// The observables at n = 0, from the numbers of walks by length.
Values walks(const std::vector<double>& counts, double x, double sites);
std::vector<double> count_walks(const Graph& graph);

/// <M²>/sites with bond weight 1 + n x s·s', summed over all spins from the given set.
double spin_susceptibility(const Graph& graph, const std::vector<std::vector<double>>& spins,
                           double x);

}  // namespace loopworm::exact
