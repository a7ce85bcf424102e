// Turns the replicas of one point into its rows of the output.
#pragma once

#include <span>
#include <vector>

#include "loopworm/result.hpp"
#include "store/history/reader.hpp"

namespace loopworm {

struct MergedPoint {
  /// Sorted by observable.
  std::vector<Result> results;
  /// For each result, its value without each of the same long blocks. NaN where undefined.
  std::vector<std::vector<double>> jackknife;
};

/// The replicas share one point; there is at least one, started or not. An observable pools those
/// that measure it. The last bits depend on their order.
MergedPoint merge_point(std::span<const StoredReplica> replicas);

}  // namespace loopworm
