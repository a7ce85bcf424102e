#pragma once

#include <cstdint>

namespace loopworm {

/// Some states of a worm, with the sum of their occupied sites (or bonds), from which slopes
/// follow. The sum may wrap around: only its excess over a nearby level is ever read.
struct StateSum {
  std::uint64_t states = 0;
  std::uint64_t occupied = 0;

  static StateSum of(std::int64_t sites) { return {1, static_cast<std::uint64_t>(sites)}; }
  /// The states with `lowest`, `lowest` + 1, ... sites.
  static StateSum run(std::uint64_t lowest, std::uint64_t count) {
    return {count, count * lowest + count * (count - 1) / 2};
  }

  StateSum& operator+=(const StateSum& other) {
    states += other.states;
    occupied += other.occupied;
    return *this;
  }
  StateSum& operator-=(const StateSum& other) {
    states -= other.states;
    occupied -= other.occupied;
    return *this;
  }

  [[nodiscard]] double count() const {
    return static_cast<double>(static_cast<std::int64_t>(states));
  }
  /// Σ (occupied − level).
  [[nodiscard]] double excess_over(std::int64_t level) const {
    return static_cast<double>(
        static_cast<std::int64_t>(occupied - states * static_cast<std::uint64_t>(level)));
  }
};

}  // namespace loopworm
