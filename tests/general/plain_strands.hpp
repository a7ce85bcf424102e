// The configuration of the general engine's plain twin: a vector of passages for each strand.
#pragma once

#include <cstddef>
#include <set>
#include <utility>
#include <vector>

#include "chain/chain.hpp"
#include "lattice/torus.hpp"

namespace loopworm::plain {

/// The leg by which a worm enters the lattice.
inline constexpr Leg nowhere = max_degree;

struct Passage {
  Site site;
  /// Tells it from the site's other passages.
  unsigned rank;
  Leg entry;
  Leg exit;
};
using Strand = std::vector<Passage>;

/// Turns round the order of the passages, and each of them.
void reverse(Strand::iterator begin, Strand::iterator end);

class Strands {
 public:
  explicit Strands(const Torus& torus) : torus_(torus), ranks_(torus.slots()) {}

  [[nodiscard]] const std::set<unsigned>& ranks(Site site) const { return ranks_[site]; }
  /// The strand that holds a passage, and the passage.
  std::pair<Strand*, Strand::iterator> find(Site site, unsigned rank);

  /// Adds a passage to the path, with the lowest rank that is free.
  void push(Site site, Leg entry, Leg exit);
  void pop();

  /// In cells, along all of a strand's exits.
  [[nodiscard]] Shift displacement(const Strand& strand) const;
  /// Of the loops, without `excess`.
  [[nodiscard]] LoopCensus census() const;

  /// The forms 5 and 6 of saved_strands.hpp.
  [[nodiscard]] Configuration saved_loops() const;
  [[nodiscard]] Configuration saved_walk() const;

  /// From the tail to the head. Its last exit is the head's edge.
  Strand path;
  std::vector<Strand> loops;

 private:
  void write(const Strand& strand, Configuration& bytes) const;

  const Torus& torus_;
  std::vector<std::set<unsigned>> ranks_;
};

}  // namespace loopworm::plain
