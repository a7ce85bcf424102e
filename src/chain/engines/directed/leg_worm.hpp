// The directed worm written plainly, one site at a time on the legs of `Bonds`.
//
// With colours (recolor_every > 0) it never asks what is connected. Otherwise it traces the strand
// at every meeting, and is the plain twin of the strand worm.
#pragma once

#include <cstdint>

#include "chain/engines/bonds.hpp"
#include "chain/engines/directed/rules.hpp"

namespace loopworm {

class LegWorm {
 public:
  static constexpr bool takes_warm_start = true;

  LegWorm(const ChainSettings& settings, Bonds& bonds, Recorder& recorder);

  void update(Generator& random, Heartbeat& heartbeat);
  void record();

 private:
  class Excursion;

  /// Of the sample.
  struct Tally {
    PassagePairs pairs;
    std::uint64_t passages = 0;
    std::int64_t added_sites = 0;
  };

  Bonds& bonds_;
  Recorder& recorder_;
  bool has_colors_;
  DirectedRules rules_;
  ChiEstimator chi_;
  Tally tally_;
  std::uint64_t returns_ = 0;
};

}  // namespace loopworm
