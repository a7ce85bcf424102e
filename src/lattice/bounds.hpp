// Lower bounds on x_c that follow from a cell alone. Each is computed once for a lattice, whatever
// its aspect, and rounded to nine digits.
#pragma once

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// The x at which the matrix of non-backtracking steps, each with its edge's weight
/// tanh(strength · artanh x), has the largest eigenvalue 1. With z equal bonds at every site it is
/// 1 / (z - 1). It is below 1, and no bound for an intersection above 1.
double loop_bound(const UnitCell& cell);

/// 1 / (the largest eigenvalue of the matrix of strengths): the x_c = J_max / (n T_c) of mean-field
/// theory. With z equal bonds at every site it is 1 / z.
double spin_bound(const UnitCell& cell);

}  // namespace loopworm
