// Sorts a point's observables by the bins that hold them. What a bin lacks is absent, never zero.
#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "loopworm/result.hpp"
#include "measure/observables.hpp"
#include "stats/pool.hpp"
#include "store/history/reader.hpp"

namespace loopworm {

/// Observables that the same bins hold.
struct Family {
  std::vector<Observable> observables;
  Pool pool;
  /// Of each bin, in the pool of all the point's bins.
  std::vector<std::size_t> positions;
  Result totals;  ///< The point, its temperature, samples, replicas and CPU time.
  bool partial = false;
};

/// Refers to the replicas, which must outlive it.
class Families {
 public:
  explicit Families(std::span<const StoredReplica> replicas);
  Families(const Families&) = delete;
  Families& operator=(const Families&) = delete;
  ~Families() = default;

  [[nodiscard]] const std::vector<Family>& list() const { return families_; }
  [[nodiscard]] const Pool& all_bins() const { return all_bins_; }

 private:
  std::vector<Family> families_;
  Pool all_bins_;
  /// Copies, with the columns of all, of the bins that have fewer.
  std::deque<Sums> widened_;
};

}  // namespace loopworm
