// A configuration as one byte a site, and the pass over its loops that measures and colours them.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "chain/configuration.hpp"
#include "chain/heartbeat.hpp"
#include "chain/site_array.hpp"
#include "lattice/lattice.hpp"
#include "measure/census.hpp"
#include "random/generator.hpp"

namespace loopworm {

class Bonds {
 public:
  /// Bits 0 to 2 are the occupied legs, bits 3 to 5 the legs that cross a face of the box.
  static constexpr std::uint8_t leg_bits = 0b111;
  static constexpr unsigned crossing_shift = 3;
  static constexpr std::uint8_t blue = 1U << 6U;
  /// Free for searches, which clear it again.
  static constexpr std::uint8_t mark = 1U << 7U;

  explicit Bonds(const ChainPoint& point);

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  std::uint8_t& operator[](Site site) { return states_[site]; }
  std::uint8_t* data() { return states_.data(); }

  [[nodiscard]] unsigned legs(Site site) const { return states_[site] & leg_bits; }
  [[nodiscard]] bool has(Site site, Leg leg) const { return (legs(site) >> leg & 1U) != 0; }
  [[nodiscard]] bool is_blue(Site site) const { return (states_[site] & blue) != 0; }
  [[nodiscard]] unsigned crosses(Site site, Leg leg) const {
    return states_[site] >> (crossing_shift + leg) & 1U;
  }
  [[nodiscard]] Site neighbor(Site site, Leg leg) const {
    return lattice_.neighbor(site, leg, crosses(site, leg));
  }
  /// The lowest occupied leg other than `leg`.
  [[nodiscard]] Leg onward(Site site, Leg leg) const {
    return std::countr_zero(legs(site) & ~(1U << leg));
  }

  /// Moves along a strand: leaves `site` by `leg`, which becomes the onward leg of the next.
  void follow(Site& site, Leg& leg) const {
    const Leg entry = lattice_.arrival(site, leg);
    site = neighbor(site, leg);
    leg = onward(site, entry);
  }

  void flip_leg(Site site, Leg leg) { states_[site] ^= 1U << leg; }
  void flip_edge(Site site, Leg leg) {
    flip_leg(neighbor(site, leg), lattice_.arrival(site, leg));
    flip_leg(site, leg);
  }

  /// These need every site to have two legs or none, and an open path to be lifted off. `measure`
  /// leaves the colours alone; `recolor` makes each loop red with the chance given and blue
  /// otherwise, and every other site red.
  LoopCensus measure(Heartbeat& heartbeat);
  LoopCensus recolor(Generator& random, Chance red, Heartbeat& heartbeat);
  [[nodiscard]] bool all_blue() const { return blue_sites_ == lattice_.sites(); }

  [[nodiscard]] Configuration save() const;
  void restore(std::span<const std::uint8_t> configuration);

 private:
  template <class ChooseColor>
  LoopCensus trace_loops(std::uint8_t kept_bits, Heartbeat& heartbeat, ChooseColor choose_color);

  Lattice lattice_;
  SiteArray<std::uint8_t> states_;
  std::uint64_t blue_sites_ = 0;
};

}  // namespace loopworm
