// A configuration as one byte a site, and the pass over its loops that measures and colours them.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "chain/cell_array.hpp"
#include "chain/configuration.hpp"
#include "chain/heartbeat.hpp"
#include "lattice/lattice.hpp"
#include "measure/recorder.hpp"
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

  explicit Bonds(const Point& point);

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  std::uint8_t& operator[](Site site) { return cells_[site]; }
  std::uint8_t* data() { return cells_.data(); }

  [[nodiscard]] unsigned legs(Site site) const { return cells_[site] & leg_bits; }
  [[nodiscard]] bool has(Site site, Leg leg) const { return (legs(site) >> leg & 1U) != 0; }
  [[nodiscard]] bool is_blue(Site site) const { return (cells_[site] & blue) != 0; }
  [[nodiscard]] unsigned crosses(Site site, Leg leg) const {
    return cells_[site] >> (crossing_shift + leg) & 1U;
  }
  [[nodiscard]] Site neighbor(Site site, Leg leg) const {
    return site + lattice_.step(site, leg, crosses(site, leg));
  }
  /// The lowest occupied leg other than `leg`.
  [[nodiscard]] Leg onward(Site site, Leg leg) const {
    return std::countr_zero(legs(site) & ~(1U << leg));
  }

  void flip_leg(Site site, Leg leg) { cells_[site] ^= 1U << leg; }
  void flip_edge(Site site, Leg leg) {
    flip_leg(neighbor(site, leg), leg);
    flip_leg(site, leg);
  }

  /// These need a closed configuration. `measure` leaves the colours alone; `recolor` makes each
  /// loop red with the chance given and blue otherwise, and every other site red.
  LoopCensus measure(Heartbeat& heartbeat);
  LoopCensus recolor(Generator& random, Chance red, Heartbeat& heartbeat);
  [[nodiscard]] bool all_blue() const { return blue_sites_ == lattice_.sites(); }

  [[nodiscard]] Configuration save() const;
  void restore(std::span<const std::uint8_t> configuration);

 private:
  template <class ChooseColor>
  LoopCensus trace_loops(std::uint8_t kept_bits, Heartbeat& heartbeat, ChooseColor choose_color);

  Lattice lattice_;
  CellArray<std::uint8_t> cells_;
  std::uint64_t blue_sites_ = 0;
};

}  // namespace loopworm
