// The directed worm at n = 0: a rooted walk that keeps growing, or keeps shrinking, until a hit is
// refused (Hu, Chen and Deng, arXiv:1602.01671). The first step has three choices, any other two.
// The first step also chooses the root, where sites differ.
#pragma once

#include <cstdint>

#include "chain/configuration.hpp"
#include "chain/engines/directed/grower.hpp"
#include "chain/engines/directed/site_stack.hpp"
#include "chain/site_array.hpp"
#include "measure/walk_meter.hpp"
#include "random/run_length.hpp"

namespace loopworm {

class LiftedWalk {
 public:
  LiftedWalk(const Lattice& lattice, double x, const Walk& walk);

  void advance(std::uint64_t hits, Generator& random, WalkMeter& meter);
  [[nodiscard]] std::size_t length() const { return sites_.size() - 1; }
  [[nodiscard]] Walk walk() const { return {{sites_.begin(), sites_.end()}, shrinking_}; }

 private:
  /// Each returns a number of steps, at most `most`.
  std::uint64_t grow(std::uint64_t most, Generator& random);
  std::uint64_t steps_to_shrink(std::uint64_t most, Generator& random) const;

  using Label = std::uint8_t;
  const Lattice& lattice_;
  SiteArray<Label> labels_;
  Grower grower_;
  SiteStack sites_;
  RunLength growth_;
  RunLength shrinkage_;
  Chance first_step_;
  Chance last_step_;
  double turning_chance_;
  unsigned root_kinds_;
  bool shrinking_;
};

}  // namespace loopworm
