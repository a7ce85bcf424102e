// What the engines know of a configuration, for the observables to read.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// What an observable needs to know of its point.
struct Model {
  double x = 0;
  double sites = 0;
  int dimension = 3;
  /// The cells along each axis.
  Coordinates extent = {1, 1, 1};
};

/// The closed loops.
struct LoopCensus {
  std::uint64_t bonds = 0;
  std::uint64_t loops = 0;
  std::uint64_t longest = 0;
  std::uint64_t squared_lengths = 0;
  /// Σ |w|² over the loops' vectors w of winding numbers.
  std::int64_t squared_windings = 0;
  /// The loops that wind along each axis.
  std::array<int, 3> winding_loops{};
  /// Entry k counts the loops with 2^k ≤ length < 2^(k+1).
  std::array<std::uint32_t, 32> by_octave{};

  /// Counts a loop in (`sign` = 1) or out (−1), but for `longest` and its winding.
  void count_loop(std::uint64_t length, int sign) {
    const auto change = static_cast<std::uint64_t>(sign);
    bonds += change * length;
    loops += change;
    squared_lengths += change * length * length;
    by_octave[std::bit_width(length | 1U) - 1] += sign;
  }

  void count_winding(const Coordinates& winding, int sign) {
    for (int axis = 0; axis < 3; ++axis) {
      squared_windings += std::int64_t{sign} * winding[axis] * winding[axis];
      if (winding[axis] != 0) winding_loops[axis] += sign;
    }
  }

  friend bool operator==(const LoopCensus&, const LoopCensus&) = default;
};

/// An open configuration: loops, and one path. Its weight is n^loops · x^occupied.
struct OpenCensus {
  std::uint64_t occupied = 0;
  std::uint64_t path_sites = 0;
  /// From the tail to the head, in periods of the torus and not wrapped.
  Position end_to_end{};
  /// Of the loops.
  std::int64_t squared_windings = 0;
};

}  // namespace loopworm
