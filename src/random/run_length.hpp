#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "random/generator.hpp"

namespace loopworm {

/// The number of successes before the first failure, from one word. It uses Walker's alias method
/// and no logarithm, whose last bit may differ between nodes.
class RunLength {
 public:
  static constexpr std::uint64_t endless = std::numeric_limits<std::uint64_t>::max();

  /// A probability of success of 1 or more gives `endless`, and uses no random word.
  explicit RunLength(double success);

  /// Any result of `enough` or more stands for all such: this bounds the time when failures are
  /// very rare.
  std::uint64_t operator()(Generator& random, std::uint64_t enough) const {
    if (is_endless_) return endless;
    std::uint64_t length = 0;
    while (true) {
      const std::uint64_t word = random();
      const std::uint64_t own = word & longer;
      const std::uint64_t slot = slots_[own];
      // A mask, since a compiler would turn the choice into an unpredictable branch.
      const std::uint64_t keeps = -static_cast<std::uint64_t>((word | longer) < slot);
      const std::uint64_t outcome = (slot ^ ((slot ^ own) & keeps)) & longer;
      length += outcome;
      if (outcome != longer) [[likely]] {
        return length;
      }
      if (length >= enough) return length;
    }
  }

 private:
  /// The last outcome means "this many or more"; the distribution has no memory.
  static constexpr std::uint64_t longer = 255;
  /// The high 56 bits are the share that a slot keeps, the low 8 its alias.
  std::array<std::uint64_t, longer + 1> slots_{};
  bool is_endless_;
};

}  // namespace loopworm
