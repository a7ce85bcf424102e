// The unit of the general engine's strands: one pair of legs at one site.
#pragma once

#include <cstdint>

#include "lattice/lattice.hpp"

namespace loopworm::general {

/// The leg that leads nowhere. A worm enters the lattice by it, so it marks the tail.
inline constexpr Leg no_leg = max_degree;

/// The passages of a site are told apart by their *rank*. A new one takes the lowest that is free.
inline constexpr unsigned most_ranks = 1U << 16U;

class Passage {
 public:
  /// The bits that hold the site and the rank.
  static constexpr std::uint64_t key_bits = (std::uint64_t{1} << 48U) - 1;

  Passage() = default;
  Passage(Site site, unsigned rank, Leg entry, Leg exit)
      : bits_(site | std::uint64_t{rank} << 32U | std::uint64_t{entry} << 48U |
              std::uint64_t{exit} << 56U) {}

  [[nodiscard]] Site site() const { return static_cast<Site>(bits_); }
  [[nodiscard]] unsigned rank() const { return static_cast<std::uint16_t>(bits_ >> 32U); }
  [[nodiscard]] Leg entry() const { return static_cast<std::uint8_t>(bits_ >> 48U); }
  [[nodiscard]] Leg exit() const { return static_cast<Leg>(bits_ >> 56U); }
  /// The same for as long as the passage exists, whatever its legs.
  [[nodiscard]] std::uint64_t key() const { return bits_ & key_bits; }

  [[nodiscard]] Passage entered_by(Leg leg) const {
    return Passage((bits_ & ~entry_bits) | std::uint64_t{leg} << 48U);
  }
  [[nodiscard]] Passage left_by(Leg leg) const {
    return Passage((bits_ & (key_bits | entry_bits)) | std::uint64_t{leg} << 56U);
  }
  [[nodiscard]] Passage reversed() const { return {site(), rank(), exit(), entry()}; }

  /// Of parts that set different fields.
  friend Passage operator|(Passage a, Passage b) { return Passage(a.bits_ | b.bits_); }

  /// By site, then by rank.
  [[nodiscard]] bool precedes(Passage other) const {
    return site() != other.site() ? site() < other.site() : rank() < other.rank();
  }
  friend bool operator==(Passage, Passage) = default;

  static constexpr std::uint64_t entry_bits = std::uint64_t{0xFF} << 48U;

 private:
  explicit Passage(std::uint64_t bits) : bits_(bits) {}
  std::uint64_t bits_;
};

}  // namespace loopworm::general
