// The directed worm at n = 0: a rooted walk that keeps growing, or keeps shrinking, until a hit is
// refused (Hu, Chen and Deng, arXiv:1602.01671). The first step has three choices, any other two.
// The first step also chooses the root, where sites differ.
//
// A walk that runs into itself joins that site, and lets go of the one after it, as the worm does
// for n > 0. The length stays, and the end jumps (a "backbite"):
//
//     root ━━ a ━━ b ━━ c ━━ d → a     becomes     root ━━ a ━━ d ━━ c ━━ b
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
  /// Longer ones are rare, and would cost more than they give. The limit holds for both directions
  /// of the move, so it keeps the balance.
  static constexpr std::size_t longest_reversal = 4096;

  LiftedWalk(const Lattice& lattice, double x, const Walk& walk);

  void advance(std::uint64_t hits, Generator& random, WalkMeter& meter);
  [[nodiscard]] std::size_t length() const { return sites_.size() - 1; }
  [[nodiscard]] Walk walk() const { return {{sites_.begin(), sites_.end()}, shrinking_}; }

 private:
  /// Makes at most `most` steps, and returns the site that it did not take, if it chose one.
  Site grow(std::uint64_t most, Generator& random);
  void reverse_after(Site obstacle);
  std::uint64_t steps_to_shrink(std::uint64_t most, Generator& random) const;

  using Label = std::uint8_t;
  const Lattice& lattice_;
  SiteArray<Label> labels_;
  Grower grower_;
  SiteKernels kernels_ = site_kernels();
  SiteStack sites_;
  RunLength growth_;
  RunLength shrinkage_;
  Chance first_step_;
  Chance last_step_;
  unsigned root_kinds_;
  bool shrinking_;
};

}  // namespace loopworm
