// The bins of one point's replicas laid end to end, and quantities that add up over them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "stats/sums.hpp"

namespace loopworm {

/// Consecutive bins of one replica: the positions begin .. end - 1 of a pool.
struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t replica = 0;
  std::uint64_t samples_per_bin = 1;

  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// One number for each bin, kept so that the sum over any range takes one subtraction.
class RunningSum {
 public:
  void push_back(double value) { partial_.push_back(partial_.back() + value); }
  [[nodiscard]] double over(std::size_t begin, std::size_t end) const {
    return partial_[end] - partial_[begin];
  }
  [[nodiscard]] double over(const Stretch& stretch) const {
    return over(stretch.begin, stretch.end);
  }

 private:
  std::vector<double> partial_{0.0};
};

/// Refers to the bins, which must outlive it and have equal layouts.
class Pool {
 public:
  /// Add each replica's bins together, by rising number. A skipped number starts a new stretch.
  void add(std::size_t replica, std::uint64_t bin_index, std::uint64_t samples, const Sums& bin);

  [[nodiscard]] std::size_t size() const { return bins_.size(); }
  [[nodiscard]] const Sums& operator[](std::size_t position) const { return *bins_[position]; }
  [[nodiscard]] std::span<const Stretch> stretches() const { return stretches_; }
  /// The first stretch of each replica.
  [[nodiscard]] std::span<const Stretch> openings() const { return openings_; }
  /// The measurements of the bins, by which they are weighed.
  [[nodiscard]] const RunningSum& weights() const { return weights_; }
  [[nodiscard]] std::uint64_t samples() const { return samples_; }

  /// The sum of all bins, with Nb counted from near its mean.
  [[nodiscard]] Sums total() const;

 private:
  std::vector<const Sums*> bins_;
  std::vector<Stretch> stretches_;
  std::vector<Stretch> openings_;
  RunningSum weights_;
  std::uint64_t samples_ = 0;
  std::uint64_t next_bin_ = 0;
};

}  // namespace loopworm
