// How each bin, and each single measurement, moves an observable of the pooled sums.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "measure/observables.hpp"
#include "stats/pool.hpp"

namespace loopworm {

/// Leaving out one bin at a time makes any observable a sum over bins, which can then be blocked.
/// For a plain mean, a bin's residual is its share of the weight times its distance from the mean.
struct Residuals {
  RunningSum values;
  /// False where the observable is undefined without some bin.
  bool defined = true;
  /// The bins that differ from the median bin; few, if the observable rests on rare events.
  std::size_t unusual_bins = 0;
};

/// One entry for each observable. The pool needs at least two bins.
std::vector<Residuals> jackknife_residuals(const Pool& pool, const Sums& total,
                                           std::span<const Observable> observables,
                                           const Model& model);

/// The variance of one measurement of the observable, linearised if it is a ratio or a slope.
/// NaN where the bins do not tell.
double measurement_variance(const Pool& pool, const Sums& total, const Observable& observable,
                            const Model& model);

}  // namespace loopworm
