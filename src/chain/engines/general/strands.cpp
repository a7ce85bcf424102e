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
      tip_(2 * passage_margin + limits.tip + longest_stretch + limits.near + 2 * page_size),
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

void Strands::refill_tip() {
  if (trunk_ == 0) return;
  const Tree last = trees_.last_piece(trunk_);
  set_trunk(trees_.detach(last).first);
  tip_end_ = trees_.unload(last, tip_begin_);
}

Tree Strands::trade_tip(Tree piece, std::uint32_t position, Leg leg) {
  const std::span<Passage> removed(tip_end_, position);
  const Tree traded = trees_.trade_front(piece, removed, {tip_begin_, tip_end_}, leg);
  std::memmove(tip_begin_, removed.data(), removed.size_bytes());
  tip_end_ = tip_begin_ + position;
  return traded;
}

std::uint32_t Strands::reconnect_trunk(const Met& met, Leg leg, bool cuts) {
  const Tree piece = met.address / page_size;
  const auto [before, after] = trees_.detach(piece);
  const std::uint32_t position = trees_.position_of(piece, met.key);
  const std::uint32_t detached = trees_.length(piece) + trees_.length(after);
  const std::uint32_t length = detached - position + tip_length();
  if (length <= std::max(limits_.near, limits_.short_loop)) {
    std::memmove(tip_begin_ + detached, tip_begin_, tip_length() * sizeof(Passage));
    tip_end_ += detached;
    trees_.unload(after, trees_.unload(piece, tip_begin_));
    set_trunk(before);
    return reconnect_tip(tip_begin_ + position, leg, cuts);
  }

  if (cuts) {
    loops_.add_long(trees_.join(trade_tip(piece, position, leg), after));
    set_trunk(before);
  } else {
    // Seen from the other end, the head enters the passage and runs on to the tail.
    trees_.reverse(piece);
    const Tree traded = trade_tip(piece, trees_.length(piece) - 1 - position, leg);
    const Tree rest = trees_.join(after, traded);
    trees_.reverse(rest);
    set_trunk(trees_.join(before, rest));
  }
  return length;
}

void Strands::absorb_long(const Met& met, Leg leg, bool is_backwards) {
  const Tree piece = met.address / page_size;
  const std::uint32_t length = trees_.length(met.root);
  loops_.remove_long(met.root);
  if (is_backwards) trees_.reverse(met.root);
  const auto [before, after] = trees_.detach(piece);
  const std::uint32_t position = trees_.position_of(piece, met.key);
  if (length > limits_.near) {
    const Tree traded = trade_tip(piece, position, leg);
    return set_trunk(trees_.join(trees_.join(trunk_, traded), trees_.join(after, before)));
  }
  Passage* const joint = tip_end_;
  tip_end_ = trees_.unload(before, trees_.unload(after, trees_.unload(piece, joint)));
  std::memcpy(tip_end_, joint, position * sizeof(Passage));
  std::memmove(joint, joint + position, length * sizeof(Passage));
  *joint = joint->entered_by(leg);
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
    if (address >= doubled_edge) {
      const Leg leg = leg_in(address);
      const Leg arrival = torus_.link(key.site(), leg).arrival;
      const Passage far(torus_.neighbor(key.site(), leg), other_rank_in(address), arrival, arrival);
      if (far.precedes(key)) return;
      encoder.begin(key.site(), 2, 0);
      encoder.add(key | Passage(0, 0, leg, leg));
      encoder.add(far);
    } else if (!pages_.holds_piece(address)) {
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
