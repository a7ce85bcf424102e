#include "chain/directed/lifted_walk.hpp"

#include <algorithm>

namespace loopworm {

LiftedWalk::LiftedWalk(const Lattice& lattice, double x, const Walk& walk)
    : lattice_(lattice),
      labels_(lattice, ghost_label<Label>),
      grower_(lattice),
      growth_(2 * x),
      shrinkage_(1 / (2 * x)),
      first_step_(3 * x),
      last_step_(1 / (3 * x)),
      shrinking_(walk.shrinking) {
  Site* const bottom = sites_.room_for(walk.sites.size() + 1);
  sites_.set_end(std::copy(walk.sites.begin(), walk.sites.end(), bottom));
  for (const Site site : walk.sites) labels_[site] = 1;
}

[[gnu::flatten]] void LiftedWalk::advance(std::uint64_t hits, Generator& random,
                                          LengthHistogram& lengths) {
  // Stores of bytes could alias the caller's generator, and would keep it out of registers.
  Generator local = random;
  while (hits > 0) {
    const std::size_t before = length();
    const std::uint64_t steps = shrinking_ ? shrink(hits, local) : grow(hits, local);
    // A run ends with a refused hit, unless the hits ran out first.
    const bool refused = steps < hits;
    const std::uint64_t used = steps + static_cast<std::uint64_t>(refused);
    const std::size_t lowest = shrinking_ ? before + 1 - used : before;
    lengths.add(lowest, lowest + used);
    hits -= used;
    shrinking_ = shrinking_ != refused;
  }
  random = local;
}

std::uint64_t LiftedWalk::grow(std::uint64_t most, Generator& random) {
  const std::size_t before = length();
  const Site tip = sites_.end()[-1];
  std::uint64_t allowed = growth_(random, most);
  Leg leg = 0;
  if (before > 0) [[likely]] {
    leg = turn(lattice_.leg_between(tip, sites_.end()[-2]), random() >> 63U);
  } else {
    const auto [choice, word] = random.split(3);
    if (!first_step_.holds(word)) return 0;
    leg = static_cast<Leg>(choice);
    allowed = std::min(allowed, most) + 1;
  }
  grower_.grow(labels_.data(), Label{1}, sites_, grower_.leave(labels_.data(), tip, leg),
               std::min(allowed, most), random);
  return length() - before;
}

std::uint64_t LiftedWalk::shrink(std::uint64_t most, Generator& random) {
  if (length() == 0) return 0;
  std::uint64_t steps = shrinkage_(random, most);
  if (steps >= length() - 1) [[unlikely]] {
    steps = last_step_.holds(random()) ? length() : length() - 1;
  }
  steps = std::min(steps, most);
  sites_.label(sites_.end() - steps, sites_.end(), labels_.data(), Label{0});
  sites_.set_end(sites_.end() - steps);
  return steps;
}

}  // namespace loopworm
