#include "chain/engines/directed/loop_table.hpp"

namespace loopworm {

LoopTable::LoopTable(const Lattice& lattice)
    : lattice_(lattice),
      shortest_winding_(*std::min_element(
          lattice.extent().begin(), lattice.extent().begin() + lattice.geometry().dimension)) {}

Site* LoopTable::allocate(std::uint32_t length) {
  const std::size_t capacity = std::size_t{1} << size_class(length);
  if (unused_.size() < capacity) {
    const std::size_t size = std::max<std::size_t>(capacity, 4096);
    unused_ = std::span(slabs_.emplace_back(size + 2 * site_margin)).subspan(site_margin, size);
  }
  Site* const sites = unused_.data();
  unused_ = unused_.subspan(capacity);
  return sites;
}

void LoopTable::count_wraps(unsigned axes, int change) {
  census_.wrapped_axes = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if ((axes >> axis & 1U) != 0) wrapping_loops_[axis] += change;
    if (wrapping_loops_[axis] > 0) census_.wrapped_axes |= 1U << axis;
  }
}

Winding LoopTable::winding_of(const Loop& loop) const {
  Winding winding = 0;
  Site previous = loop.sites[loop.length - 1];
  for (const Site site : std::span(loop.sites, loop.length)) {
    const Leg leg = lattice_.leg_between(previous, site);
    if (site != previous + lattice_.step(previous, leg)) {
      winding += lattice_.crossing(previous, leg);
    }
    previous = site;
  }
  return winding;
}

const LoopCensus& LoopTable::census() {
  for (const Id id : awaiting_winding_) {
    Loop& loop = loops_[id];
    loop.awaits_winding = false;
    if (loop.length < shortest_winding_) continue;
    loop.wrapped_axes = wrapped_axes(winding_of(loop));
    count_wraps(loop.wrapped_axes, 1);
  }
  awaiting_winding_.clear();
  if (longest_is_bound_) {
    std::uint32_t longest = 0;
    for (const Loop& loop : loops_) longest = std::max(longest, loop.length);
    census_.longest = longest;
    longest_is_bound_ = false;
  }
  return census_;
}

std::vector<Trail> LoopTable::trails() const {
  std::vector<Trail> all;
  for (const Loop& loop : loops_) {
    if (loop.length > 0) all.emplace_back(loop.sites, loop.sites + loop.length);
  }
  return all;
}

}  // namespace loopworm
