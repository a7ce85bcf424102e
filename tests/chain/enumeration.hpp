// Exact values by brute force. Nothing here uses the tori, chains or formulas in src/.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "chain/enumeration_counts.hpp"

namespace loopworm::exact {

/// By name, with the slope of each as dNAME_dx. `c` is the mean cosine behind `xi_L`, which is NaN
/// where it is undefined.
using Values = std::map<std::string, double>;

/// Every observable at any n >= 0; `T` is that of Algorithm 1. Each torus is counted only once.
Values values_on(const UnitCell& cell, int L, double n, double x);

/// The same for n > 0. With `even_sector`, only the closed observables, from the configurations
/// whose winding numbers sum to even values.
Values loops(const Graph& graph, double n, double x, bool even_sector = false);

/// The same for n = 0.
Values walks(const Graph& graph, double x);

/// Those that follow from the numbers of walks by length.
Values walks(const std::vector<double>& counts, double x, double sites);

/// The closed observables but W2 of the hydrogen-peroxide torus with L = 4, from a table.
Values tabulated_loops(double n, double x);

/// <M²>/sites with bond weight 1 + n x s·s', summed over all spins from the given set.
double spin_susceptibility(const Graph& graph, const std::vector<std::vector<double>>& spins,
                           double x);

}  // namespace loopworm::exact
