// The operations of `Strands` that involve trees, and saving.
#include "chain/engines/general/strands.hpp"

#include <cstring>
#include <map>

#include "chain/engines/general/displacement.hpp"
#include "chain/engines/general/saved_strands.hpp"

namespace loopworm::general {

Strands::Strands(const Torus& torus, const Limits& limits)
    : torus_(torus),
      limits_(limits),
      prefetches_(torus.cell().dimension() == 3 && torus.slots() > limits.cached_slots),
      occupancy_(torus),
      addresses_(torus.slots(), limits.planes),
      trees_(torus, pages_, addresses_, limits.piece),
      loops_(torus, pages_, trees_),
      // After a stretch of growth the tip may take a loop, or be extended.
      tip_(2 * passage_margin + limits.tip + longest_stretch + limits.near + page_size +
           limits.refill),
      tip_begin_(tip_.data() + passage_margin),
      tip_end_(tip_begin_) {}

void Strands::claim(std::span<const Passage> passages) {
  for (const Passage passage : passages) occupancy_.take(passage.site(), passage.rank());
}

void Strands::add_loop(std::span<const Passage> loop) {
  claim(loop);
  if (loop.size() > limits_.short_loop) return store_loop(loop);
  // The kernel that copies a short loop reads beyond its end. The tip has room for that.
  store_loop({tip_end_, std::copy(loop.begin(), loop.end(), tip_end_)});
}

void Strands::set_path(std::span<const Passage> path) {
  claim(path);
  set_trunk(trees_.append(0, path));
  refill_tip();
}

void Strands::set_trunk(Tree trunk) {
  trunk_ = trunk;
  trunk_length_ = trees_.length(trunk);
}

void Strands::shorten_tip() {
  Passage* const kept = tip_end_ - (limits_.tip + 1) / 2;
  set_trunk(trees_.append(trunk_, {tip_begin_, kept}));
  tip_end_ = std::copy(kept, tip_end_, tip_begin_);
}

void Strands::extend_tip(std::uint32_t count) {
  std::memmove(tip_begin_ + count, tip_begin_, tip_length() * sizeof(Passage));
  tip_end_ += count;
  set_trunk(trees_.take_last(trunk_, {tip_begin_, count}));
}

Tree Strands::empty_tip() {
  const Tree path = trees_.append(trunk_, {tip_begin_, tip_end_});
  tip_end_ = tip_begin_;
  return path;
}

std::uint32_t Strands::reconnect_trunk(const Met& met, Leg leg, bool cuts) {
  const Tree piece = met.address / page_size;
  Passage* const passage = trees_.open(piece, met.key);
  const std::uint32_t on_trunk = trees_.length_from(piece, passage);
  const std::uint32_t length = on_trunk + tip_length();
  if (length <= std::max(limits_.near, limits_.short_loop)) {
    extend_tip(on_trunk);
    return reconnect_tip(tip_begin_, leg, cuts);
  }

  *passage = cuts ? passage->entered_by(leg) : passage->left_by(leg);
  const auto [front, back] = trees_.split(piece, cuts ? passage : passage + 1);
  set_trunk(back);
  const Tree rest = empty_tip();
  if (cuts) {
    loops_.add_long(rest);
    set_trunk(front);
  } else {
    trees_.reverse(rest);
    set_trunk(trees_.join(front, rest));
  }
  return length;
}

void Strands::absorb_long(const Met& met, Leg leg, bool is_backwards) {
  const Tree piece = met.address / page_size;
  const std::uint32_t length = trees_.length(met.root);
  loops_.remove_long(met.root);
  if (is_backwards) trees_.reverse(met.root);
  Passage* const passage = trees_.open(piece, met.key);
  *passage = passage->entered_by(leg);
  if (length <= limits_.near) {
    const std::uint32_t ahead = trees_.length_from(piece, passage);
    trees_.take_last(trees_.take_last(met.root, {tip_end_, ahead}),
                     {tip_end_ + ahead, length - ahead});
    tip_end_ += length;
    return;
  }
  const auto [behind, ahead] = trees_.split(piece, passage);
  set_trunk(trees_.join(trees_.join(empty_tip(), ahead), behind));
}

Passage Strands::passage_at(Site site, unsigned rank) const {
  const Passage key(site, rank, 0, 0);
  const Address address = addresses_[key];
  if (address == 0) return *kernels_.find(tip_end_, key.key());
  return pages_.holds_piece(address) ? *trees_.find(address / page_size, key) : *pages_.at(address);
}

Shift Strands::path_shift(const Passage* end) {
  if (end == tip_begin_) return {};
  const Passage last = end[-1];
  Shift shift = trees_.shift(trunk_) + doubled_shift(torus_, {tip_begin_, end}) +
                Shift{torus_.link(last.site(), last.exit()).offset};
  for (int& cells : shift.cells) cells /= 2;
  return shift;
}

Configuration Strands::save_loops() const {
  struct Start {
    Tree loop;
    std::size_t position;
  };
  std::map<std::uint64_t, Start> long_loops;
  for (const Tree loop : loops_.long_loops()) {
    Passage lowest(~Site{0}, 0, 0, 0);
    Start start{loop, 0};
    std::size_t position = 0;
    trees_.for_each(loop, [&](Passage passage) {
      if (passage.precedes(lowest)) {
        lowest = passage;
        start.position = position;
      }
      ++position;
    });
    long_loops.emplace(lowest.key(), start);
  }

  // Each loop is written when the scan reaches its lowest passage.
  StrandEncoder encoder(torus_, saved_strands);
  const auto encode_if_lowest = [&](Passage key) {
    const Address address = addresses_[key];
    if (!pages_.holds_piece(address)) {
      const Address block = pages_.block_of(address);
      const std::span<const Passage> loop = loops_.short_loop(block);
      if (std::ranges::any_of(loop, [&](Passage other) { return other.precedes(key); })) return;
      encoder.begin(key.site(), loop.size(), address - block);
      for (const Passage passage : loop) encoder.add(passage);
    } else if (const auto entry = long_loops.find(key.key()); entry != long_loops.end()) {
      const auto [loop, position] = entry->second;
      encoder.begin(key.site(), trees_.length(loop), position);
      trees_.for_each(loop, [&](Passage passage) { encoder.add(passage); });
    }
  };
  for (Site site = 0; site < torus_.slots(); ++site) {
    if (occupancy_[site] == vacant || occupancy_[site] >= ghost) continue;
    for (unsigned number = 0; number < occupancy_.count(site); ++number) {
      encode_if_lowest({site, occupancy_.rank_at(site, number), 0, 0});
    }
  }
  return encoder.finish();
}

Configuration Strands::save_path() const {
  StrandEncoder encoder(torus_, saved_path);
  const auto add = [&](Passage passage) {
    if (passage.entry() == no_leg) encoder.begin(passage.site(), path_length(), 0);
    encoder.add(passage);
  };
  trees_.for_each(trunk_, add);
  std::for_each(tip_begin_, tip_end_, add);
  return encoder.finish();
}

}  // namespace loopworm::general
