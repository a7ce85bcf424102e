#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "measure/recorder.hpp"

namespace loopworm {

/// How many hits a walk spent at each length. It keeps differences, so a whole run costs as much
/// as one hit.
class LengthHistogram {
 public:
  /// One hit at each length from `low` to `high` - 1.
  void add(std::size_t low, std::size_t high) {
    if (low < lowest_ || high > highest_) [[unlikely]] {
      widen(low, high);
    }
    ++changes_[low];
    --changes_[high];
  }

  /// Reports the hits, and forgets them.
  void move_to(Recorder& recorder) {
    std::int64_t hits = 0;
    for (std::size_t length = lowest_; length <= highest_; ++length) {
      hits += std::exchange(changes_[length], 0);
      recorder.walk_length(static_cast<double>(length), static_cast<double>(hits));
    }
    lowest_ = std::numeric_limits<std::size_t>::max();
    highest_ = 0;
  }

 private:
  [[gnu::noinline]] void widen(std::size_t low, std::size_t high) {
    lowest_ = std::min(lowest_, low);
    highest_ = std::max(highest_, high);
    if (high >= changes_.size()) changes_.resize(2 * high + 1);
  }

  std::vector<std::int64_t> changes_;
  std::size_t lowest_ = std::numeric_limits<std::size_t>::max();
  std::size_t highest_ = 0;
};

}  // namespace loopworm
