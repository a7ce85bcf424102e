// The lowest eigenvector of a symmetric matrix on the sites of a cell.
#pragma once

#include <vector>

namespace loopworm {

/// The quadratic form Σ diagonal_i v_i² + Σ weight (v_from - v_to)².
struct SiteMatrix {
  struct Spring {
    int from;
    int to;
    double weight;
  };
  std::vector<double> diagonal;
  std::vector<Spring> springs = {};
};

/// Moves `mode`, of length 1, towards that eigenvector, in at most so many products with the
/// matrix. Returns its Rayleigh quotient, which is never below the eigenvalue.
double find_lowest_mode(const SiteMatrix& matrix, std::vector<double>& mode, int most_products);

}  // namespace loopworm
