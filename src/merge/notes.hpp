// What a merge says in words: which work is missing, left out, or pooled though unlike.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "store/history/reader.hpp"

namespace loopworm {

class MergeNotes {
 public:
  /// The replicas of one point, as they are merged.
  void add_point(std::span<const StoredReplica> replicas);
  /// Stored work that the campaign does not name.
  void add_left_out(std::uint64_t bins) { left_out_bins_ += bins; }
  void add_left_out_point() { ++left_out_points_; }

  [[nodiscard]] std::vector<std::string> sentences() const;

 private:
  std::vector<std::string> missing_;
  std::vector<std::string> pooled_;
  std::vector<std::string> lopsided_;
  std::uint64_t planned_bins_ = 0;
  std::uint64_t missing_bins_ = 0;
  std::uint64_t left_out_bins_ = 0;
  std::size_t left_out_points_ = 0;
};

}  // namespace loopworm
