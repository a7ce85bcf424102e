// From configurations and their weights to every observable.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "general/torus.hpp"

namespace loopworm::reference {

/// Enough for loops of 63 bonds.
inline constexpr int octaves = 6;

/// What the observables ask of a set of loops.
struct Loops {
  int count = 0;
  int bonds = 0;
  int longest = 0;
  int squared_lengths = 0;
  std::array<int, 3> squared_windings{};
  std::array<int, octaves> by_octave{};

  /// The loop that closes `cells` from where it began.
  static Loops single(const Torus& torus, int length, const Coordinates& cells);

  [[nodiscard]] int all_squared_windings() const {
    return squared_windings[0] + squared_windings[1] + squared_windings[2];
  }
  friend Loops operator+(Loops a, const Loops& b);
  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is the compiler's own.
  friend auto operator<=>(const Loops&, const Loops&) = default;
};

struct Path {
  int start;
  int end;
  int bonds;
  Coordinates cells;
};

class Tally {
 public:
  Tally(const Torus& torus, ChainPoint point) : torus_(torus), point_(std::move(point)) {}

  void add_closed(double weight, const Loops& loops);
  /// A path from a site of cell 0. `weights[s]` is that of the configurations in which the squared
  /// windings of the loops beside it sum to s.
  void add_open(const Path& path, const std::vector<double>& weights);

  /// Without slopes and thermal observables.
  [[nodiscard]] Values values() const;
  /// Of the spins, up to a constant.
  [[nodiscard]] double log_partition_function() const;

 private:
  [[nodiscard]] Values closed_values() const;

  const Torus& torus_;
  ChainPoint point_;

  double closed_ = 0;
  std::array<double, 2> bonds_{};    ///< The first two moments.
  std::array<double, 2> longest_{};  ///< Likewise.
  double loops_ = 0;
  double squared_lengths_ = 0;
  double wrapped_axes_ = 0;
  std::array<double, 3> squared_windings_{};
  std::array<double, octaves> by_octave_{};

  double open_ = 0;
  double with_ends_apart_ = 0;
  double open_winding_ = 0;
  std::array<double, 2> path_bonds_{};
  std::map<Position, double> by_separation_;
};

/// Every observable and slope, from the tallies at the point and on both sides of it.
Values values_from(const std::function<Tally(const ChainPoint&)>& tally_at,
                   const ChainPoint& point);

}  // namespace loopworm::reference
