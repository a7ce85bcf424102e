// What the engines know of a configuration, for the observables to read.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// How a spin system's energy and specific heat follow from its bonds. The terms for a bond are
/// those of the strongest. Energies are in J_max, and the two constants for each site.
struct Thermodynamics {
  double energy = 0;
  double energy_per_bond = 0;
  double heat = 0;
  double heat_per_bond = 0;
  double heat_per_variance = 0;
};

/// With unequal couplings in the loop model, by how much a sum over the bonds exceeds what as many
/// of the strongest would give.
struct BondExcess {
  /// Of d ln x_e / d ln x. That sum is conjugate to ln x, and gives the slopes.
  double conjugate = 0;
  /// Of K² d² ln x_e / dK², where x = tanh K.
  double curvature = 0;

  friend bool operator==(const BondExcess&, const BondExcess&) = default;
};

/// What an observable needs to know of its point.
struct Model {
  double x = 0;
  double sites = 0;
  int dimension = 3;
  /// The cells along each axis.
  Coordinates extent = {1, 1, 1};
  /// Of the loops' lengths. The last holds all longer ones too.
  int octaves = 1;
  Thermodynamics thermodynamics = {};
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
  std::array<std::int64_t, 3> squared_windings_by_axis{};
  BondExcess excess = {};

  [[nodiscard]] double conjugate() const { return static_cast<double>(bonds) + excess.conjugate; }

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
      const std::int64_t square = std::int64_t{sign} * winding[axis] * winding[axis];
      squared_windings += square;
      squared_windings_by_axis[axis] += square;
      if (winding[axis] != 0) winding_loops[axis] += sign;
    }
  }

  friend bool operator==(const LoopCensus&, const LoopCensus&) = default;
};

/// An open configuration: loops, and one path. Its weight has `occupied` factors x_e.
struct OpenCensus {
  std::uint64_t occupied = 0;
  std::uint64_t path_sites = 0;
  /// From the tail to the head, in periods of the torus and not wrapped.
  Position end_to_end{};
  /// Of the loops.
  std::int64_t squared_windings = 0;
  /// As how many measurements it counts.
  double weight = 1;
  double conjugate_excess = 0;
};

}  // namespace loopworm
