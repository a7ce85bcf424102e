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

struct Controls {
  std::array<double, control_names.size()> sums{};

  /// A run of erasing from a path of `path` sites. Each of its passages ends it with `chance`.
  void erasure(bool has_ended, std::int64_t passages, double chance, std::int64_t path) {
    const double surprise = static_cast<double>(has_ended) - chance * static_cast<double>(passages);
    sums[0] += surprise;
    sums[1] += surprise * static_cast<double>(path);
  }

  /// The same for a walk that shrinks from `length`. Its last step has another chance, and is left
  /// out.
  void shrinkage(std::uint64_t length, std::uint64_t steps, bool is_refused, double chance) {
    const auto tosses = std::max<std::int64_t>(static_cast<std::int64_t>(length) - 1, 0);
    const bool has_ended = is_refused && static_cast<std::int64_t>(steps) < tosses;
    erasure(has_ended, std::min<std::int64_t>(static_cast<std::int64_t>(steps) + has_ended, tosses),
            chance, tosses);
  }

  /// A meeting that cuts off or absorbs a loop of `length` sites with `chance`.
  void reconnection(bool has_happened, double chance, std::int64_t length) {
    const double surprise = static_cast<double>(has_happened) - chance;
    sums[2] += surprise * static_cast<double>(length);
    sums[3] += surprise;
  }
};

}  // namespace loopworm
