#include "merge/point_merge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "merge/families.hpp"
#include "merge/merged_file.hpp"
#include "merge/trapping.hpp"
#include "stats/blocking.hpp"
#include "stats/flags.hpp"

namespace loopworm {
namespace {

/// Fewer blocks would give too noisy a covariance.
constexpr std::size_t min_shared_blocks = 32;
/// With more, longer ones are better: they miss less of the correlation between neighbours.
constexpr std::size_t max_covariance_blocks = 512;
constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

struct ResultRow {
  const Family* family;
  const Observable* observable;
  Estimate estimate;
};

/// Blocks that all of a point's observables share.
struct SharedBlocks {
  /// Takes the blocks that gave the errors, or longer ones if those are more than `most`. Replicas
  /// too many to have a block each share one.
  SharedBlocks(const Pool& pool, std::size_t level, std::size_t most) {
    if (pool.size() < 2) return;
    const Blocking blocking(pool.stretches(), pool.weights());
    const auto blocks_at = [&](std::size_t i) -> const auto& {
      return blocking.levels()[i].blocks;
    };
    level = std::min(level, blocking.levels().size() - 1);
    while (level > 0 && blocks_at(level).size() < min_shared_blocks) --level;
    while (level + 1 < blocking.levels().size() && blocks_at(level).size() > most) ++level;
    const std::vector<Block>& blocks = blocks_at(level);
    count = std::min(blocks.size(), most);
    dof = std::min(blocking.levels()[level].count, static_cast<double>(count)) - 1;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      of_bin.resize(blocks[i].end, i * count / blocks.size());
    }
  }

  /// The sum over each block of `value(i)`, where i counts the family's bins.
  [[nodiscard]] std::vector<double> sums(const Family& family, const auto& value) const {
    std::vector<double> by_block(count);
    for (std::size_t i = 0; count > 0 && i < family.pool.size(); ++i) {
      by_block[of_bin[family.positions[i]]] += value(i);
    }
    return by_block;
  }

  std::size_t count = 0;
  double dof = 0;
  std::vector<std::size_t> of_bin;
};

/// The family's sums without each block.
std::vector<Sums> remainders_of(const Family& family, const SharedBlocks& blocks) {
  if (family.pool.size() == 0) return {};
  std::vector<Sums> rest(blocks.count, family.pool.total());
  for (std::size_t i = 0; blocks.count > 0 && i < family.pool.size(); ++i) {
    rest[blocks.of_bin[family.positions[i]]] -= family.pool[i];
  }
  return rest;
}

std::vector<double> jackknife_of(const ResultRow& row, std::span<const Sums> remainders,
                                 const SharedBlocks& blocks, const Model& model) {
  std::vector<double> values;
  for (const Sums& sums : remainders) {
    const double value = row.observable->value(sums, model);
    values.push_back(std::isfinite(value) ? value : no_number);
  }
  const std::vector<double>& corrections = row.estimate.corrections;
  if (corrections.empty()) return values;
  const double all = std::accumulate(corrections.begin(), corrections.end(), 0.0);
  const double weight = row.family->pool.weights().over(0, corrections.size());
  const auto own = blocks.sums(*row.family, [&](std::size_t i) { return corrections[i]; });
  for (std::size_t j = 0; j < values.size(); ++j) {
    values[j] -= (all - own[j]) * weight / remainders[j]["measurements"];
  }
  return values;
}

/// The row's deviation in each block, scaled so that the squares add up to its squared error.
/// Their products then form a valid covariance matrix. Empty without an error.
std::vector<double> scaled_deviations(const ResultRow& row, const SharedBlocks& blocks) {
  if (!row.estimate.error) return {};
  const RunningSum& residuals = row.estimate.residuals;
  const RunningSum& weights = row.family->pool.weights();
  const std::size_t bins = row.family->pool.size();
  const double mean = residuals.over(0, bins) / weights.over(0, bins);
  std::vector<double> deviations = blocks.sums(*row.family, [&](std::size_t i) {
    return residuals.over(i, i + 1) - mean * weights.over(i, i + 1);
  });
  const double norm =
      std::sqrt(std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0));
  if (!(norm > 0)) return {};
  for (double& deviation : deviations) deviation *= *row.estimate.error / norm;
  return deviations;
}

std::vector<std::vector<double>> covariance_of(std::span<const ResultRow> rows,
                                               const SharedBlocks& blocks) {
  std::vector<std::vector<double>> deviations;
  for (const ResultRow& row : rows) deviations.push_back(scaled_deviations(row, blocks));
  std::vector<std::vector<double>> matrix;
  for (const std::vector<double>& a : deviations) {
    std::vector<double>& line = matrix.emplace_back();
    for (const std::vector<double>& b : deviations) {
      line.push_back(a.empty() || b.empty()
                         ? no_number
                         : std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
    }
  }
  return matrix;
}

Result result_of(const ResultRow& row) {
  Result result = row.family->totals;
  result.observable = row.observable->name;
  result.mean = row.estimate.mean;
  result.error = row.estimate.error;
  result.tau_int = row.estimate.tau_int;
  result.slope_covariance = row.estimate.slope_covariance;
  result.flags = flag_names(row.estimate.flags | (row.family->partial ? flag_partial : 0U));
  return result;
}

/// Where fewer bins hold a slope than its observable, the two are in different families.
void complete_slope_covariances(MergedPoint& merged) {
  for (std::size_t k = 0; k < merged.results.size(); ++k) {
    for (std::size_t base = 0; base < merged.results.size(); ++base) {
      const double covariance = merged.covariance[k][base];
      if (merged.observables[base].name == merged.observables[k].slope_of &&
          !merged.results[k].slope_covariance && !std::isnan(covariance)) {
        merged.results[k].slope_covariance = covariance;
      }
    }
  }
}

void flag_possible_trap(std::vector<ResultRow>& rows, const ChainPoint& point) {
  const auto bonds = std::find_if(
      rows.begin(), rows.end(), [](const ResultRow& row) { return row.observable->name == "Nb"; });
  if (bonds == rows.end() || !bonds->estimate.mean ||
      !can_be_trapped(point, *bonds->estimate.mean)) {
    return;
  }
  for (ResultRow& row : rows) {
    if (row.family->totals.replicas < replicas_to_see_a_trap)
      row.estimate.flags |= flag_few_replicas;
  }
}

}  // namespace

MergedPoint merge_point(std::span<const StoredReplica> replicas, UseControls controls) {
  const Model model = model_of(replicas.front().replica.identity.point);
  const Families families(replicas);

  std::vector<ResultRow> rows;
  std::size_t level = 0;
  for (const Family& family : families.list()) {
    std::vector<Estimate> estimates(family.observables.size());
    if (family.pool.size() > 0)
      estimates = estimate(family.pool, family.observables, model, controls);
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      level = std::max(level, estimates[k].level);
      rows.push_back({&family, &family.observables[k], std::move(estimates[k])});
    }
  }
  flag_possible_trap(rows, replicas.front().replica.identity.point);
  std::sort(rows.begin(), rows.end(), [](const ResultRow& a, const ResultRow& b) {
    return precedes(a.observable->name, b.observable->name);
  });

  MergedPoint merged;
  merged.jackknife.resize(rows.size());
  const SharedBlocks long_blocks(families.all_bins(), level, max_jackknife_samples);
  for (const Family& family : families.list()) {
    const std::vector<Sums> remainders = remainders_of(family, long_blocks);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (rows[k].family != &family) continue;
      merged.jackknife[k] = jackknife_of(rows[k], remainders, long_blocks, model);
    }
  }
  for (const ResultRow& row : rows) {
    merged.results.push_back(result_of(row));
    merged.observables.push_back(*row.observable);
  }
  const SharedBlocks blocks(families.all_bins(), level, max_covariance_blocks);
  merged.covariance = covariance_of(rows, blocks);
  merged.covariance_dof = blocks.dof;
  complete_slope_covariances(merged);
  return merged;
}

}  // namespace loopworm
