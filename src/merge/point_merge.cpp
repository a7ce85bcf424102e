#include "merge/point_merge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <string_view>

#include "chain/engines.hpp"
#include "merge/merged_file.hpp"
#include "stats/blocking.hpp"
#include "stats/estimate.hpp"
#include "stats/flags.hpp"

namespace loopworm {
namespace {

/// Fewer jackknife samples would give too noisy a covariance.
constexpr std::size_t min_jackknife_samples = 32;

/// The observables that the same replicas measure.
struct Family {
  std::vector<Observable> observables;
  Pool pool;
  Result totals;  ///< The point, samples, replicas and CPU time.
  bool partial = false;
};

/// Keyed by the `Measures` that a replica needs in order to join; 0 admits every replica.
using Families = std::map<std::uint32_t, Family>;

void add_replica(Family& family, const StoredReplica& stored) {
  family.partial |= stored.bins.size() < stored.replica.bins;
  if (stored.bins.empty()) return;
  for (const StoredBin& bin : stored.bins) {
    family.pool.add(family.totals.replicas, bin.bin_index, stored.replica.identity.samples_per_bin,
                    bin.bin.sums);
    family.totals.cpu_seconds += bin.cpu_seconds;
  }
  family.totals.samples = family.pool.samples();
  ++family.totals.replicas;
}

Families families_of(std::span<const StoredReplica> replicas) {
  std::uint32_t by_any = 0;
  std::uint32_t by_all = ~by_any;
  for (const StoredReplica& stored : replicas) {
    by_any |= measures_of(stored.replica.settings());
    by_all &= measures_of(stored.replica.settings());
  }
  Families families;
  for (const Observable& observable : observables_for(by_any)) {
    const bool universal = (observable.measured_by & by_all) != 0;
    families[universal ? 0 : observable.measured_by].observables.push_back(observable);
  }
  for (auto& [needs, family] : families) {
    family.totals.point = replicas.front().replica.identity.point;
    for (const StoredReplica& stored : replicas) {
      if (needs == 0 || (measures_of(stored.replica.settings()) & needs) != 0) {
        add_replica(family, stored);
      }
    }
  }
  return families;
}

/// The jackknife block of each bin, by the bin's address, which all of a point's pools share.
class JackknifeBlocks {
 public:
  /// Takes the blocks that gave the errors, or longer ones if those are too many. Replicas too
  /// many to have a block each share one.
  JackknifeBlocks(const Pool& pool, std::size_t level) {
    if (pool.size() < 2) return;
    const Blocking blocking(pool.stretches(), pool.weights());
    const auto blocks_at = [&](std::size_t i) -> const auto& {
      return blocking.levels()[i].blocks;
    };
    while (level > 0 && blocks_at(level).size() < min_jackknife_samples) --level;
    while (level + 1 < blocking.levels().size() &&
           blocks_at(level).size() > max_jackknife_samples) {
      ++level;
    }
    const std::vector<Block>& blocks = blocks_at(level);
    count_ = std::min(blocks.size(), max_jackknife_samples);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      starts_[&pool[blocks[i].begin]] = i * count_ / blocks.size();
    }
  }

  /// The pool's sums without each block. Its replicas must be among those of the first pool.
  [[nodiscard]] std::vector<Sums> remainders(const Pool& pool) const {
    if (count_ == 0 || pool.size() == 0) return {};
    const Sums total = pool.total();
    std::vector<Sums> blocks(count_);
    std::size_t block = 0;
    for (std::size_t i = 0; i < pool.size(); ++i) {
      if (const auto start = starts_.find(&pool[i]); start != starts_.end()) block = start->second;
      blocks[block] += pool[i];
    }
    std::vector<Sums> rest(count_, total);
    for (std::size_t j = 0; j < count_; ++j) rest[j] -= blocks[j];
    return rest;
  }

 private:
  std::size_t count_ = 0;
  std::map<const Sums*, std::size_t> starts_;
};

Result result_of(const Family& family, std::string_view observable, const Estimate& estimate) {
  Result result = family.totals;
  result.observable = observable;
  result.mean = estimate.mean;
  result.error = estimate.error;
  result.tau_int = estimate.tau_int;
  result.slope_covariance = estimate.slope_covariance;
  result.flags = flag_names(estimate.flags | (family.partial ? flag_partial : 0U));
  return result;
}

std::vector<double> values_of(const Observable& observable, std::span<const Sums> samples,
                              const Model& model) {
  std::vector<double> values;
  for (const Sums& sums : samples) {
    const double value = observable.value(sums, model);
    values.push_back(std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN());
  }
  return values;
}

std::vector<Estimate> estimates_of(const Family& family, const Model& model) {
  if (family.pool.size() == 0) return std::vector<Estimate>(family.observables.size());
  return estimate(family.pool, family.observables, model);
}

}  // namespace

MergedPoint merge_point(std::span<const StoredReplica> replicas) {
  const Model model = model_of(replicas.front().replica.identity.point);
  const Families families = families_of(replicas);

  std::map<std::uint32_t, std::vector<Estimate>> estimates;
  for (const auto& [needs, family] : families) estimates[needs] = estimates_of(family, model);
  std::size_t level = 0;
  for (const Estimate& estimate : estimates.at(0)) level = std::max(level, estimate.level);
  const JackknifeBlocks blocks(families.at(0).pool, level);

  std::map<std::string_view, std::pair<Result, std::vector<double>>> rows;
  for (const auto& [needs, family] : families) {
    const std::vector<Sums> remainders = blocks.remainders(family.pool);
    for (std::size_t k = 0; k < family.observables.size(); ++k) {
      const Observable& observable = family.observables[k];
      rows[observable.name] = {result_of(family, observable.name, estimates[needs][k]),
                               values_of(observable, remainders, model)};
    }
  }

  MergedPoint merged;
  for (auto& [name, row] : rows) {
    merged.results.push_back(std::move(row.first));
    merged.jackknife.push_back(std::move(row.second));
  }
  return merged;
}

}  // namespace loopworm
