// Controls: sums over the directed worm's own coin tosses of (outcome − its probability) × a weight
// that was known before the toss. Their expectation is exactly zero, and they explain much of the
// noise of a bin, which `merge` subtracts.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

namespace loopworm {

/// The most useful come first: with few bins only those are used.
inline constexpr auto control_names = std::to_array<std::string_view>(
    {"erasure", "erasure_path", "reconnection_loop", "reconnection"});

/// Those of the general engine, which adds them up itself.
inline constexpr auto general_control_names = std::to_array<std::string_view>(
    {"erasure", "erasure_path", "growth", "growth_path", "reconnection", "reconnection_loop"});

class Controls {
 public:
  /// A run of erasing from a path of `path` sites. Each of its passages may end it.
  void erasure(bool has_ended, std::uint64_t passages, std::uint64_t path) {
    erasures_.add(has_ended, passages, path);
  }

  /// The same for a walk that shrinks from `length`. Its last step has another chance, and is left
  /// out.
  void shrinkage(std::uint64_t length, std::uint64_t steps, bool is_refused) {
    const std::uint64_t tosses = std::max<std::uint64_t>(length, 1) - 1;
    const bool has_ended = is_refused && steps < tosses;
    erasure(has_ended, std::min(steps + static_cast<unsigned>(has_ended), tosses), tosses);
  }

  /// A meeting that may or may not cut off, or absorb, a loop of `length` sites.
  void reconnection(bool has_happened, std::uint64_t length) {
    reconnections_.add(has_happened, 1, length);
  }

  /// In the order of `control_names`.
  [[nodiscard]] std::array<double, control_names.size()> sums(double erasure_end_chance,
                                                              double reconnection_chance) const {
    const auto surprise = [](std::uint64_t successes, double chance, std::uint64_t tosses) {
      return static_cast<double>(successes) - chance * static_cast<double>(tosses);
    };
    return {surprise(erasures_.successes, erasure_end_chance, erasures_.tosses),
            surprise(erasures_.weighted_successes, erasure_end_chance, erasures_.weighted_tosses),
            surprise(reconnections_.weighted_successes, reconnection_chance,
                     reconnections_.weighted_tosses),
            surprise(reconnections_.successes, reconnection_chance, reconnections_.tosses)};
  }

 private:
  struct Tosses {
    std::uint64_t successes = 0;
    std::uint64_t tosses = 0;
    std::uint64_t weighted_successes = 0;
    std::uint64_t weighted_tosses = 0;

    void add(bool success, std::uint64_t count, std::uint64_t weight) {
      successes += static_cast<unsigned>(success);
      tosses += count;
      weighted_successes += static_cast<unsigned>(success) * weight;
      weighted_tosses += count * weight;
    }
  };

  Tosses erasures_;
  Tosses reconnections_;
};

}  // namespace loopworm
