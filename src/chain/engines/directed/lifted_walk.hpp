// The directed worm at n = 0: a rooted walk that keeps growing, or keeps shrinking, until a hit is
// refused (Hu, Chen and Deng, arXiv:1602.01671). The first step has three choices, any other two.
#pragma once

#include <cstdint>

#include "chain/cell_array.hpp"
#include "chain/configuration.hpp"
#include "chain/engines/directed/grower.hpp"
#include "chain/engines/directed/site_stack.hpp"
#include "measure/length_histogram.hpp"
#include "random/run_length.hpp"

namespace loopworm {

class LiftedWalk {
 public:
  LiftedWalk(const Lattice& lattice, double x, const Walk& walk);

  void advance(std::uint64_t hits, Generator& random, LengthHistogram& lengths);
  [[nodiscard]] std::size_t length() const { return sites_.size() - 1; }
  [[nodiscard]] Walk walk() const { return {{sites_.begin(), sites_.end()}, shrinking_}; }

 private:
  /// Each makes at most `most` steps, and returns their number.
  std::uint64_t grow(std::uint64_t most, Generator& random);
  std::uint64_t shrink(std::uint64_t most, Generator& random);

  using Label = std::uint8_t;
  const Lattice& lattice_;
  CellArray<Label> labels_;
  Grower grower_;
  SiteStack sites_;
  RunLength growth_;
  RunLength shrinkage_;
  Chance first_step_;
  Chance last_step_;
  bool shrinking_;
};

}  // namespace loopworm
