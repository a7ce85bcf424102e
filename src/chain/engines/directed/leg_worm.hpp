// The directed worm written plainly, one site at a time on the legs of `Bonds`.
//
// With colours (recolor_every > 0) it never asks what is connected. Otherwise it traces the strand
// at every meeting, and is the plain twin of the strand worm.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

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
  enum class Phase { growing, erasing, closed };
  enum class StrandEnd { same_site, head, tail };
  struct Strand {
    StrandEnd end;
    std::int64_t sites;  ///< With the one that it was followed from.
  };

  Phase grow(Generator& random);
  Phase erase(Generator& random, Heartbeat& heartbeat);
  Phase meet(std::uint64_t word);
  [[nodiscard]] Strand follow_strand(Leg leg) const;
  void pass(Leg exit, Defect defect);
  /// The head is about to erase a site.
  void offer_open_state(Heartbeat& heartbeat);
  /// The sites from the head back to the tail, each with the leg towards the tail.
  [[nodiscard]] std::vector<std::pair<Site, Leg>> open_path() const;
  [[nodiscard]] bool on_tail_edge() const {
    return (site_ == first_ && leg_ == first_leg_) || (site_ == outside_ && leg_ == outside_leg_);
  }

  Bonds& bonds_;
  Recorder& recorder_;
  bool has_colors_;
  DirectedRules rules_;
  ChiEstimator chi_;
  PassagePairs pairs_;
  Controls controls_;
  std::uint64_t passages_ = 0;
  std::uint64_t returns_ = 0;
  /// Counted from the start of the sample.
  std::int64_t occupied_ = 0;
  /// The head is about to enter `site_` by `leg_`.
  Site site_ = 0;
  Leg leg_ = 0;
  /// The ends of the tail's edge, and their legs on it.
  Site first_ = 0;
  Site outside_ = 0;
  Leg first_leg_ = 0;
  Leg outside_leg_ = 0;
  bool has_moved_ = false;
};

}  // namespace loopworm
