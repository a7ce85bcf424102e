// The directed worm written plainly, one site at a time on the legs of `Bonds`.
//
// With colours (recolor_every > 0) or at n = 1 it never asks what is connected, which makes it the
// kernel for dense configurations. Otherwise it traces the strand at every meeting, and is the
// plain twin of the strand worm.
#pragma once

#include <cstdint>

#include "chain/engines/bonds.hpp"
#include "chain/engines/directed/rules.hpp"

namespace loopworm {

class LegWorm {
 public:
  enum class Meetings { ignore_connectivity, trace };

  LegWorm(const ChainSettings& settings, Bonds& bonds,
          Meetings meetings = Meetings::ignore_connectivity);

  void update(Generator& random, Heartbeat& heartbeat);
  void record(Recorder& recorder);

 private:
  enum class Phase { growing, erasing, closed };
  enum class StrandEnd { same_site, head, tail };

  Phase grow(Generator& random);
  Phase erase(Generator& random);
  Phase meet(std::uint64_t word);
  [[nodiscard]] StrandEnd follow_strand(Leg leg) const;
  void pass(Leg exit, Defect defect);
  [[nodiscard]] bool on_tail_edge() const {
    return leg_ == tail_leg_ && (site_ == first_ || site_ == outside_);
  }

  Bonds& bonds_;
  Meetings meetings_;
  DirectedRules rules_;
  ChiEstimator chi_;
  PassageTally tally_;
  std::uint64_t returns_ = 0;
  /// The head is about to enter `site_` by `leg_`.
  Site site_ = 0;
  Leg leg_ = 0;
  Site first_ = 0;
  Site outside_ = 0;
  Leg tail_leg_ = 0;
  bool has_moved_ = false;
};

}  // namespace loopworm
