#include "chain/engines/general/occupancy.hpp"

#include <algorithm>
#include <stdexcept>

namespace loopworm::general {

constinit const std::array<Occupancy::Listing, crowded> Occupancy::listings = [] {
  std::array<Listing, crowded> all{};
  for (unsigned bits = 0; bits < crowded; ++bits) {
    for (std::uint8_t rank = 0; rank < direct_ranks; ++rank) {
      if ((bits >> rank & 1U) != 0) all[bits].ranks[all[bits].count++] = rank;
    }
  }
  return all;
}();

Occupancy::Occupancy(const Torus& torus) : bits_(torus.slots(), vacant) {
  torus.for_each_ghost_row([&](Site first, std::size_t slots, unsigned side) {
    std::fill_n(bits_.data() + first, slots, RankBits(ghost + side));
  });
  for (unsigned side = 0; side < Torus::sides; ++side) wraps_[side] = torus.wrap(side);
}

Occupancy::Crowd& Occupancy::crowd_at(Site site) {
  Crowd& crowd = crowds_[site];
  if (bits_[site] != crowded) {
    crowd = {count(site), {bits_[site]}};
    bits_[site] = crowded;
  }
  return crowd;
}

unsigned Occupancy::crowd_rank(Site site, unsigned number) const {
  const std::vector<std::uint64_t>& words = crowds_.at(site).words;
  for (unsigned i = 0;; ++i) {
    const auto taken = static_cast<unsigned>(std::popcount(words[i]));
    if (number >= taken) {
      number -= taken;
      continue;
    }
    std::uint64_t word = words[i];
    for (; number > 0; --number) word &= word - 1;
    return 64 * i + std::countr_zero(word);
  }
}

unsigned Occupancy::take_lowest_in_crowd(Site site) {
  Crowd& crowd = crowd_at(site);
  unsigned i = 0;
  while (i < crowd.words.size() && ~crowd.words[i] == 0) ++i;
  if (64 * i == most_ranks) throw std::length_error("a site has more than 65,536 passages");
  if (i == crowd.words.size()) crowd.words.push_back(0);
  const unsigned bit = std::countr_one(crowd.words[i]);
  crowd.words[i] |= std::uint64_t{1} << bit;
  ++crowd.count;
  return 64 * i + bit;
}

bool Occupancy::take(Site site, unsigned rank) {
  if (bits_[site] != crowded && rank < direct_ranks) {
    const unsigned before = bits_[site];
    bits_[site] = RankBits(before | 1U << rank);
    return bits_[site] != before;
  }
  Crowd& crowd = crowd_at(site);
  crowd.words.resize(std::max<std::size_t>(crowd.words.size(), rank / 64 + 1));
  const std::uint64_t bit = std::uint64_t{1} << rank % 64;
  if ((crowd.words[rank / 64] & bit) != 0) return false;
  crowd.words[rank / 64] |= bit;
  ++crowd.count;
  return true;
}

void Occupancy::release_in_crowd(Site site, unsigned rank) {
  const auto entry = crowds_.find(site);
  auto& [count, words] = entry->second;
  words[rank / 64] ^= std::uint64_t{1} << rank % 64;
  --count;
  while (words.size() > 1 && words.back() == 0) words.pop_back();
  if (words.size() > 1 || words[0] >= crowded) return;
  bits_[site] = RankBits(words[0]);
  crowds_.erase(entry);
}

}  // namespace loopworm::general
