// Tail probabilities for the statistical tests. Degrees of freedom are positive, maybe fractional.
#pragma once

namespace loopworm {

/// The chance of a chi² per degree of freedom above `ratio`.
double variance_ratio_tail(double ratio, double dof);

/// The chance that the ratio of two independent estimates of one variance exceeds `ratio`. With
/// dof = 1 and ratio = t², it is the two-sided tail of Student's t.
double variance_ratio_tail(double ratio, double dof, double denominator_dof);

}  // namespace loopworm
