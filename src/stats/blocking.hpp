// The variance of a sum over correlated bins, from blocks of doubling length. Blocks never straddle
// two stretches, and every bin is in one block of every level. The method is in docs/merge.md.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "stats/pool.hpp"

namespace loopworm {

struct Block {
  std::size_t begin = 0;
  std::size_t end = 0;
  double share = 0;      ///< Of the weight of all blocks.
  bool follows = false;  ///< Whether it continues the block before it.
};

struct BlockLevel {
  std::vector<Block> blocks;
  double count = 0;        ///< The number of equal blocks that would tell as much: 1 / Σ share².
  double pair_share = 0;   ///< Σ share · share over neighbours.
  double pair_weight = 0;  ///< Σ √(share · share) over neighbours.
};

struct Plateau {
  double variance = 0;
  double dof = 0;  ///< The degrees of freedom of `variance`.
  std::size_t level = 0;
  bool converged = true;
};

class Blocking {
 public:
  /// Needs at least one stretch.
  Blocking(std::span<const Stretch> stretches, const RunningSum& weights);

  /// From bins, of which unusually short ones are joined already, to whole stretches.
  [[nodiscard]] const std::vector<BlockLevel>& levels() const { return levels_; }
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] double sum(const RunningSum& values) const;

  /// The variance of `sum(values)`, for values whose expectation is in proportion to their weight.
  /// Needs at least two bins. The search begins at `least_level`.
  [[nodiscard]] Plateau plateau(const RunningSum& values, std::size_t least_level = 0) const;

  /// The correlation coefficient of two such sums, from the blocks of one level.
  [[nodiscard]] double correlation(const RunningSum& a, const RunningSum& b,
                                   std::size_t level) const;

 private:
  std::vector<BlockLevel> levels_;
  double weight_ = 0;
};

/// The `index`th of `count` pieces of a stretch, whose lengths differ by at most one bin.
Stretch piece_of(const Stretch& stretch, std::size_t index, std::size_t count);

}  // namespace loopworm
