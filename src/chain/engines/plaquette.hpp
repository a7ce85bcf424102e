// Metropolis flips of short rings. They conserve the parities of the winding numbers, which
// only flips of rings around the torus change. One update offers as many flips as there are sites.
#pragma once

#include <cstdint>
#include <vector>

#include "chain/engines/bonds.hpp"
#include "lattice/rings.hpp"
#include "measure/recorder.hpp"

namespace loopworm {

class LocalPlaquette {
 public:
  /// It is a check on the worms, so it starts without their help.
  static constexpr bool takes_warm_start = false;

  LocalPlaquette(const ChainSettings& settings, Bonds& bonds, Recorder& recorder);

  void update(Generator& random, Heartbeat& heartbeat);
  void record();

 protected:
  void offer_flips(const RingsByKind& rings, std::uint64_t count, Generator& random,
                   Heartbeat& heartbeat);
  [[nodiscard]] const Lattice& lattice() const { return bonds_.lattice(); }
  [[nodiscard]] const RingMoves& moves() const { return moves_; }

 private:
  /// The loops that share a site with the ring, and their bonds.
  struct Touched {
    int bonds = 0;
    int loops = 0;
  };

  void offer_flip(const Ring& ring, double log_toss);
  Touched loops_on_ring();
  void flip(const Ring& ring);

  Bonds& bonds_;
  Recorder& recorder_;
  double log_x_;
  double log_n_;
  RingMoves moves_;
  std::vector<Site> ring_sites_;
  std::uint64_t hits_ = 0;
  std::uint64_t traced_ = 0;
  /// On a small torus a ring may pass a site twice.
  bool rings_may_overlap_;
};

class Plaquette : public LocalPlaquette {
 public:
  Plaquette(const ChainSettings& settings, Bonds& bonds, Recorder& recorder);

  void update(Generator& random, Heartbeat& heartbeat);

 private:
  std::uint64_t winding_offers_;
};

}  // namespace loopworm
