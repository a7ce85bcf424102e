// The paper's Algorithms 1 and 2 for n > 0: two defects diffuse with heat-bath acceptance. With
// colours (recolor_every > 0) red loops weigh 1 and blue sites refuse the defects.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "chain/engines/bonds.hpp"

namespace loopworm {

class Worm {
 public:
  Worm(const ChainSettings& settings, Bonds& bonds);

  void update(Generator& random, Heartbeat& heartbeat);
  void record(Recorder& recorder);

 private:
  template <bool has_loop_weight, bool counts_thetas>
  void diffuse(Site start, Generator& random, Heartbeat& heartbeat);
  bool joined_without(Site site, Leg leg, Heartbeat& heartbeat);
  [[nodiscard]] bool forms_theta(Site u, Site v, Heartbeat& heartbeat) const;

  Bonds& bonds_;
  double n_;
  bool has_loop_weight_;
  bool lemma_;
  /// Acceptance by whether the edge is occupied, then by whether it lies on a cycle.
  std::array<std::array<Chance, 2>, 2> accept_;
  std::array<std::vector<Site>, 2> queues_;
  std::uint64_t returns_ = 0;
  std::uint64_t hits_ = 0;
  std::uint64_t theta_hits_ = 0;
};

}  // namespace loopworm
