// Which ranks are taken at each site: one byte, which is all that growing and erasing touch.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "chain/engines/general/passage.hpp"
#include "chain/huge_pages.hpp"
#include "lattice/torus.hpp"

namespace loopworm::general {

/// Below `crowded`, a bit for each taken rank. An enumeration, since stores of plain bytes could
/// alias anything.
enum RankBits : std::uint8_t {
  vacant = 0,
  /// A rank beyond the seventh is taken, and a table has the site's ranks.
  crowded = 0x80,
  /// Plus the side of the box.
  ghost = 0x81,
};
inline constexpr unsigned direct_ranks = 7;

class Occupancy {
 public:
  explicit Occupancy(const Torus& torus);

  RankBits* data() { return bits_.data(); }
  [[nodiscard]] RankBits operator[](Site site) const { return bits_[site]; }
  /// What to add to a ghost to reach its site.
  [[nodiscard]] Site wrap(RankBits bits) const { return wraps_[bits - ghost]; }
  /// The site of a slot that may be a ghost.
  [[nodiscard]] Site resolved(Site slot) const {
    return bits_[slot] >= ghost ? slot + wrap(bits_[slot]) : slot;
  }

  [[nodiscard]] unsigned count(Site site) const {
    return bits_[site] != crowded ? listings[bits_[site]].count : crowds_.at(site).count;
  }
  /// The taken ranks of a site by rising `number`, which is below its count.
  [[nodiscard]] unsigned rank_at(Site site, unsigned number) const {
    return bits_[site] != crowded ? listings[bits_[site]].ranks[number] : crowd_rank(site, number);
  }

  /// Returns the lowest rank that was free.
  unsigned take_lowest(Site site) {
    const unsigned bits = bits_[site];
    if (bits >= crowded - 1) [[unlikely]] {
      return take_lowest_in_crowd(site);
    }
    bits_[site] = RankBits(bits | (bits + 1));
    return std::countr_one(bits);
  }
  /// Returns false if it was taken already.
  bool take(Site site, unsigned rank);
  void release(Site site, unsigned rank) {
    if (bits_[site] == crowded) [[unlikely]] {
      return release_in_crowd(site, rank);
    }
    bits_[site] = RankBits(bits_[site] ^ 1U << rank);
  }

 private:
  struct Crowd {
    unsigned count = 0;
    std::vector<std::uint64_t> words;
  };
  struct Listing {
    std::uint8_t count;
    std::array<std::uint8_t, direct_ranks> ranks;
  };
  static const std::array<Listing, crowded> listings;

  Crowd& crowd_at(Site site);
  [[nodiscard]] unsigned crowd_rank(Site site, unsigned number) const;
  unsigned take_lowest_in_crowd(Site site);
  void release_in_crowd(Site site, unsigned rank);

  HugeVector<RankBits> bits_;
  std::array<Site, Torus::sides> wraps_{};
  std::unordered_map<Site, Crowd> crowds_;
};

}  // namespace loopworm::general
