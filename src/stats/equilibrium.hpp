// Tests that all bins of a pool sample one distribution. Each takes one observable's jackknife
// residuals, and raises a false alarm a few times in 10⁴.
#pragma once

#include "stats/pool.hpp"

namespace loopworm {

/// Whether the first bins of the replicas stand apart from their second halves. It is sensitive to
/// a short transient, and for that reason unfit for heavy tails.
bool start_differs(const Pool& pool, const RunningSum& residuals);

/// Whether the replicas all move the same way between their two halves. Fit for any tails.
bool halves_differ(const Pool& pool, const RunningSum& residuals);

/// Whether the replicas, or one of them, lie further apart than the scatter within each explains.
bool replicas_differ(const Pool& pool, const RunningSum& residuals);

}  // namespace loopworm
