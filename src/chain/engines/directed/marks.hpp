// Two ways for a head to mark the sites that it takes: with a label, or with one bit. Both are
// views of an array, passed by value so that they stay in registers. Ghosts count as taken.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "chain/huge_pages.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// Slots hold 0 where a site is empty, and this where there is no site.
template <class Label>
inline constexpr Label ghost_label = std::numeric_limits<Label>::max();

template <class Label>
struct LabelMarks {
  Label* labels;
  Label label;

  [[nodiscard]] bool is_taken(Site site) const { return labels[site] != 0; }
  [[nodiscard]] bool is_ghost(Site site) const { return labels[site] == ghost_label<Label>; }
  void mark(Site site) const { labels[site] = label; }
  void release(Site site) const { labels[site] = 0; }

  /// For `take`, which then counts its slots from this site.
  [[nodiscard]] LabelMarks from(std::ptrdiff_t site) const {
    Label* near = labels + site;
    asm("" : "+r"(near));  // Keeps the compiler from adding `site` anew at every step.
    return {near, label};
  }
  /// Marks a slot if it is free, and returns whether it was.
  [[nodiscard]] bool take(std::ptrdiff_t slot, std::uint8_t /*bit*/) const {
    if (labels[slot] != 0) return false;
    labels[slot] = label;
    return true;
  }
};

/// In the cache it is slower than a label, since every step reads the byte that it writes.
struct BitMarks {
  /// An enumeration, since stores of plain bytes could alias anything.
  enum Byte : std::uint8_t {};

  Byte* bytes;
  const Lattice* lattice;
  std::ptrdiff_t origin = 0;

  /// For the `Grower`, whose table must know the bit of each site.
  static constexpr unsigned slots_per_byte = 8;
  static std::uint8_t bit_of(Site site) { return 1U << site % 8; }

  /// All sites are free.
  static HugeVector<Byte> bytes_for(const Lattice& lattice) {
    HugeVector<Byte> bytes(lattice.slots() / 8 + 1, Byte{UINT8_MAX});
    const BitMarks marks = {bytes.data(), &lattice};
    lattice.for_each_site([&](Site site) { marks.release(site); });
    return bytes;
  }

  [[nodiscard]] bool is_taken(Site site) const { return (bytes[site / 8] & bit_of(site)) != 0; }
  [[nodiscard]] bool is_ghost(Site site) const { return is_taken(site) && lattice->is_ghost(site); }
  void mark(Site site) const {
    bytes[site / 8] = static_cast<Byte>(bytes[site / 8] | bit_of(site));
  }
  void release(Site site) const {
    const auto others = std::rotl(std::uint8_t{0xFE}, static_cast<int>(site % 8));
    bytes[site / 8] = static_cast<Byte>(bytes[site / 8] & others);
  }

  [[nodiscard]] BitMarks from(std::ptrdiff_t site) const { return {bytes, lattice, site}; }
  [[nodiscard]] bool take(std::ptrdiff_t slot, std::uint8_t bit) const {
    Byte& byte = bytes[(origin + slot) >> 3];
    if ((byte & bit) != 0) return false;
    byte = static_cast<Byte>(byte | bit);
    return true;
  }
};

}  // namespace loopworm
