// The sum over all pairings, fast enough for some 18 edges.
//
// A pairing at every site is a set of closed walks, and perhaps one open walk. Walks that use the
// same edges and sites and end in the same place are counted together. A loop of l bonds is 2l
// closed walks, and a set of k loops is k! sequences. For spins, whose lines may share an edge, the
// same factors give the 1/m! of its m lines.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <map>
#include <vector>

#include "general/tally.hpp"

namespace loopworm::reference {

class Enumeration {
 public:
  /// Counts for the point's torus and model. Spins have lines without bound, so their sum ends at
  /// `most_bonds`.
  explicit Enumeration(const ChainPoint& point, int most_bonds = 32);

  /// Every observable and slope, at any n, x and intersection.
  [[nodiscard]] Values values(const ChainPoint& point) const;
  /// The share of the two highest orders in the closed configurations' weight.
  [[nodiscard]] double last_orders(const ChainPoint& point) const;

 private:
  /// All that a weight depends on, but for the number of loops.
  struct Usage {
    int bonds = 0;
    std::uint32_t edges = 0;  ///< One bit each; none for spins.
    std::array<std::uint8_t, 16> passages{};

    [[nodiscard]] Usage with(const Usage& other) const;
    // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is the compiler's own.
    friend auto operator<=>(const Usage&, const Usage&) = default;
  };
  struct Walk {
    Usage usage;
    int start;
    int end;

    // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is the compiler's own.
    friend auto operator<=>(const Walk&, const Walk&) = default;
  };
  using Walks = std::map<Walk, std::map<Coordinates, double>>;
  using LoopSets = std::map<Usage, std::map<Loops, double>>;

  /// Fills `paths_`, and returns the single loops.
  LoopSets count_walks(bool is_spin);
  void count_sets_of(const LoopSets& singles);
  [[nodiscard]] Tally tally_at(const ChainPoint& point) const;

  Torus torus_;
  int most_bonds_;
  /// For spins, the counts include the strengths of the edges.
  Walks paths_;
  LoopSets closed_;
};

}  // namespace loopworm::reference
