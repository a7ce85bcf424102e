#include "stats/blocking.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stats/tails.hpp"

namespace loopworm {
namespace {

/// Levels with fewer blocks can refute a plateau, but cannot be one.
constexpr double min_plateau_blocks = 7.5;
/// The chance that one coarser level refutes a true plateau.
constexpr double growth_false_alarm = 1e-3;

/// What the blocks of one level say about one sum.
struct Scatter {
  double count = 0;
  double variance = 0;     ///< If the blocks were independent.
  double coupling = 0;     ///< The summed covariance of neighbours, over `variance`.
  double noise = 0;        ///< The standard deviation of `coupling` for independent blocks.
  double correlation = 0;  ///< The correlation coefficient of two neighbours.
  bool coupled = false;    ///< Whether `coupling` counts.

  [[nodiscard]] double full_variance() const {
    return coupled ? variance * (1 + 2 * coupling) : variance;
  }
  /// The covariance of neighbours triples the variance of the estimate.
  [[nodiscard]] double dof() const { return std::max(1.0, (count - 1) / (coupled ? 3 : 1)); }
  [[nodiscard]] bool alternates() const { return coupling < -3.5 * noise; }
};

BlockLevel cut_level(std::span<const Stretch> stretches, const RunningSum& weights, double weight,
                     double samples_per_block) {
  BlockLevel level;
  double squares = 0;
  for (const Stretch& stretch : stretches) {
    const double bins_per_block =
        std::max(1.0, samples_per_block / static_cast<double>(stretch.samples_per_bin));
    const auto count = static_cast<std::size_t>(
        std::max(1.0, std::round(static_cast<double>(stretch.size()) / bins_per_block)));
    for (std::size_t i = 0; i < count; ++i) {
      const Stretch piece = piece_of(stretch, i, count);
      const double share = weights.over(piece) / weight;
      squares += share * share;
      if (i > 0) {
        level.pair_share += share * level.blocks.back().share;
        level.pair_weight += std::sqrt(share * level.blocks.back().share);
      }
      level.blocks.push_back({piece.begin, piece.end, share, i > 0});
    }
  }
  level.count = 1 / squares;
  return level;
}

double deviation_of(const Block& block, const RunningSum& values, double total) {
  return values.over(block.begin, block.end) - block.share * total;
}

Scatter scatter_of(const BlockLevel& level, const RunningSum& values, double total) {
  double squares = 0;
  double products = 0;
  double previous = 0;
  for (const Block& block : level.blocks) {
    const double deviation = deviation_of(block, values, total);
    squares += deviation * deviation;
    if (block.follows) products += deviation * previous;
    previous = deviation;
  }
  // The terms in `count` and `pair_share` undo the bias from subtracting the blocks' own mean.
  Scatter scatter{level.count, squares / (1 - 1 / level.count)};
  if (squares > 0 && level.pair_share > 0) {
    scatter.coupling = products / scatter.variance + level.pair_share;
    scatter.noise = std::sqrt(level.pair_share);
    scatter.correlation = scatter.coupling / level.pair_weight;
    // Leaving out a coupling within its own noise makes the error of long bins the least noisy.
    scatter.coupled = scatter.coupling > scatter.noise;
  }
  return scatter;
}

/// Whether next-nearest blocks would add more than half of the estimate's own noise, if the
/// correlation fell geometrically.
bool reaches_beyond_neighbours(const Scatter& scatter) {
  if (scatter.alternates()) return true;
  const double noise = std::sqrt(2 / scatter.dof());
  return scatter.coupled && 2 * scatter.coupling * scatter.correlation > noise / 2;
}

/// Finds a slow mode too faint to show between neighbours.
bool grows_later(std::span<const Scatter> scatters, std::size_t level) {
  const double variance = scatters[level].full_variance();
  const auto coarser = scatters.subspan(level + 1);
  return std::any_of(coarser.begin(), coarser.end(), [&](const Scatter& scatter) {
    return variance_ratio_tail(scatter.variance / variance, scatter.count - 1) < growth_false_alarm;
  });
}

}  // namespace

Stretch piece_of(const Stretch& stretch, std::size_t index, std::size_t count) {
  Stretch piece = stretch;
  piece.begin = stretch.begin + stretch.size() * index / count;
  piece.end = stretch.begin + stretch.size() * (index + 1) / count;
  return piece;
}

Blocking::Blocking(std::span<const Stretch> stretches, const RunningSum& weights) {
  // Lengths count samples, and start at the bin size of the typical measurement: the noise of long
  // bins would hide the correlation among short ones.
  double length = 0;
  for (const Stretch& stretch : stretches) {
    weight_ += weights.over(stretch);
    length += weights.over(stretch) * static_cast<double>(stretch.samples_per_bin);
  }
  length /= weight_;
  while (levels_.empty() || levels_.back().blocks.size() > stretches.size()) {
    BlockLevel level = cut_level(stretches, weights, weight_, length);
    if (levels_.empty() || level.blocks.size() < levels_.back().blocks.size()) {
      levels_.push_back(std::move(level));
    }
    length *= 2;
  }
}

double Blocking::sum(const RunningSum& values) const {
  double total = 0;
  for (const Block& block : levels_.back().blocks) total += values.over(block.begin, block.end);
  return total;
}

Plateau Blocking::plateau(const RunningSum& values, std::size_t least_level) const {
  const double total = sum(values);
  std::vector<Scatter> scatters;
  for (const BlockLevel& level : levels_) {
    // One block that outweighs all others shows no scatter.
    if (!scatters.empty() && level.count < 1.5) break;
    Scatter scatter = scatter_of(level, values, total);
    // A negative coupling lowers the error, so it counts only where finer blocks prove it.
    if (!scatters.empty() && scatters.back().alternates())
      scatter.coupled = scatter.coupling > -0.25;
    scatters.push_back(scatter);
  }

  std::size_t level = std::min(least_level, scatters.size() - 1);
  bool growth_is_clear = false;
  for (;; ++level) {
    const Scatter& scatter = scatters[level];
    const bool grows = grows_later(scatters, level);
    if (!grows && !reaches_beyond_neighbours(scatter)) {
      return {scatter.full_variance(), scatter.dof(), level};
    }
    growth_is_clear |= grows || scatter.coupling > 2.5 * scatter.noise;
    if (level + 1 == scatters.size() || scatters[level + 1].count < min_plateau_blocks) break;
  }

  Plateau highest{scatters[level].full_variance(), scatters[level].dof(), level, !growth_is_clear};
  for (std::size_t i = level + 1; growth_is_clear && i < scatters.size(); ++i) {
    highest.variance = std::max(highest.variance, scatters[i].variance);
  }
  return highest;
}

double Blocking::correlation(const RunningSum& a, const RunningSum& b, std::size_t level) const {
  const double total_a = sum(a);
  const double total_b = sum(b);
  double aa = 0;
  double ab = 0;
  double bb = 0;
  for (const Block& block : levels_[level].blocks) {
    const double deviation_a = deviation_of(block, a, total_a);
    const double deviation_b = deviation_of(block, b, total_b);
    aa += deviation_a * deviation_a;
    ab += deviation_a * deviation_b;
    bb += deviation_b * deviation_b;
  }
  return aa > 0 && bb > 0 ? std::clamp(ab / std::sqrt(aa) / std::sqrt(bb), -1.0, 1.0) : 0;
}

}  // namespace loopworm
