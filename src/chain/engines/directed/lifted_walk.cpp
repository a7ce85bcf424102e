#include "chain/engines/directed/lifted_walk.hpp"

#include <algorithm>

namespace loopworm {

LiftedWalk::LiftedWalk(const Lattice& lattice, double x, const Walk& walk, bool has_bits)
    : lattice_(lattice),
      grower_(lattice, has_bits ? BitMarks::slots_per_byte : 1),
      growth_(2 * x),
      shrinkage_(1 / (2 * x)),
      first_step_(3 * x),
      last_step_(1 / (3 * x)),
      root_kinds_(root_kinds(lattice)),
      shrinking_(walk.shrinking) {
  Site* const bottom = sites_.room_for(walk.sites.size() + 1);
  sites_.set_end(std::copy(walk.sites.begin(), walk.sites.end(), bottom));
  if (has_bits) {
    bits_ = BitMarks::bytes_for(lattice);
  } else {
    labels_.emplace(lattice, ghost_label<Label>);
  }
  with_marks([&](auto marks) {
    for (const Site site : walk.sites) marks.mark(site);
  });
}

void LiftedWalk::advance(std::uint64_t hits, Generator& random, WalkMeter& meter) {
  with_marks([&](auto marks) { advance(marks, hits, random, meter); });
}

template <class Marks>
void LiftedWalk::advance(Marks marks, std::uint64_t hits, Generator& random, WalkMeter& meter) {
  // Stores of bytes could alias the caller's generator, and would keep it out of registers.
  Generator local = random;
  // A run ends with a refused hit, which turns the walk around, unless the hits run out first.
  for (bool shrinking = shrinking_; hits > 0; shrinking = true) {
    if (shrinking) {
      const std::size_t top = length();
      const std::uint64_t steps = steps_to_shrink(hits, local);
      shrinking_ = steps == hits;
      meter.shrinking(sites_.begin(), top, shrinking_ ? steps : steps + 1);
      meter.controls().shrinkage(top, steps, !shrinking_);
      sites_.erase(steps, marks);
      if (shrinking_) [[unlikely]] {
        break;
      }
      hits -= steps + 1;
      if (hits == 0) break;
    }
    const std::size_t bottom = length();
    const Site obstacle = grow(marks, hits, local);
    const std::uint64_t steps = length() - bottom;
    shrinking_ = steps < hits;
    meter.growing(sites_.begin(), bottom, shrinking_ ? steps + 1 : steps);
    if (!shrinking_) [[unlikely]] {
      break;
    }
    hits -= steps + 1;
    if (obstacle != spare_slot && marks.is_taken(obstacle)) reverse_after(obstacle);
  }
  random = local;
}

void LiftedWalk::reverse_after(Site obstacle) {
  const std::size_t searched = std::min(sites_.size(), longest_reversal);
  Site* const window = sites_.end() - searched;
  const std::ptrdiff_t position = kernels_.find(window, searched, obstacle);
  if (position >= 0) kernels_.reverse(window + position + 1, searched - position - 1);
}

template <class Marks>
Site LiftedWalk::grow(Marks marks, std::uint64_t most, Generator& random) {
  const std::size_t before = length();
  Site* const end = sites_.end();
  std::uint64_t allowed = std::min(growth_(random, most), most);
  Heading head{};
  if (before > 0) [[likely]] {
    // Taking the tip once more lets the grower's table choose the first turn too.
    head = {end[-1], lattice_.leg_between(end[-1], end[-2])};
    marks.release(head.site);
    sites_.set_end(end - 1);
    ++allowed;
  } else {
    const auto [choice, word] = random.split(std::uint64_t{3} * root_kinds_);
    if (!first_step_.holds(word)) return spare_slot;
    marks.release(end[-1]);
    end[-1] = lattice_.site_in({}, static_cast<unsigned>(choice / 3));
    marks.mark(end[-1]);
    head = grower_.leave(marks, end[-1], static_cast<Leg>(choice % 3));
    allowed = std::min(allowed + 1, most);
  }
  return grower_.grow(marks, sites_, head, allowed, random);
}

std::uint64_t LiftedWalk::steps_to_shrink(std::uint64_t most, Generator& random) const {
  if (length() == 0) return 0;
  std::uint64_t steps = shrinkage_(random, most);
  if (steps >= length() - 1) [[unlikely]] {
    steps = last_step_.holds(random()) ? length() : length() - 1;
  }
  return std::min(steps, most);
}

}  // namespace loopworm
