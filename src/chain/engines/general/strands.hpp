// A worm's configuration as arrays of passages.
//
//     tail [ trunk: a tree of pieces ] [ tip: one array ] → head        the open path
//          two addresses                                                a doubled edge
//          [ block ]                                                    a short loop
//          [ a tree of pieces ]                                         a long loop
//
// Growing and erasing touch only the tip and the sites' `Occupancy`. Every other passage has an
// address, so the head knows at once what it has met. Near a critical point that is nearly always
// the tip or a short loop, which are handled here; strands.cpp has the rest.
//
// A loop keeps the direction that the path had when it was cut off. That and the ranks belong to
// the chain's state. Where a strand is divided into arrays does not.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "chain/chain.hpp"
#include "chain/engines/general/loop_book.hpp"
#include "chain/engines/general/occupancy.hpp"
#include "chain/prefetch.hpp"

namespace loopworm::general {

/// These change the speed alone. Tests lower them to reach every case on a small lattice.
struct Limits {
  /// A longer tip gives its older half to the trunk.
  std::uint32_t tip = 2048;
  /// Meetings no further from the head, and loops no longer, are handled on the tip.
  std::uint32_t near = 512;
  /// The most passages in a short loop, and in a piece. Neither exceeds `page_size`.
  std::uint32_t short_loop = page_size;
  std::uint32_t piece = page_size;
  /// As `Addresses` has them.
  unsigned planes = 2;
  /// The addresses of a larger torus outgrow the cache.
  std::size_t cached_slots = 200'000;
};

/// The tip has room for so many passages after `limit_tip`.
inline constexpr std::uint32_t longest_stretch = 256;

class Strands {
 public:
  Strands(const Torus& torus, const Limits& limits);

  void add_loop(std::span<const Passage> loop);
  void set_path(std::span<const Passage> path);
  /// The loops, or else the path.
  [[nodiscard]] Configuration save_loops() const;
  [[nodiscard]] Configuration save_path() const;

  Occupancy& occupancy() { return occupancy_; }
  [[nodiscard]] const Occupancy& occupancy() const { return occupancy_; }
  LoopBook& loops() { return loops_; }

  [[nodiscard]] Passage* tip_begin() const { return tip_begin_; }
  [[nodiscard]] Passage* tip_end() const { return tip_end_; }
  void set_tip_end(Passage* end) { tip_end_ = end; }
  [[nodiscard]] std::uint32_t tip_length() const {
    return static_cast<std::uint32_t>(tip_end_ - tip_begin_);
  }
  [[nodiscard]] bool has_trunk() const { return trunk_ != 0; }
  [[nodiscard]] std::uint32_t path_length() const { return trunk_length_ + tip_length(); }
  /// The site of a path that is not empty.
  Site tail() { return (trunk_ != 0 ? trees_.first(trunk_) : *tip_begin_).site(); }
  /// In cells, from the tail's site to the one that the head entered when the tip ended at `end`.
  [[gnu::noinline]] Shift path_shift(const Passage* end);
  /// Whether a growing head should fetch each site's first address, ahead of a meeting there.
  [[nodiscard]] bool prefetches() const { return prefetches_; }
  [[nodiscard]] const Address* first_addresses() const { return addresses_.first(); }

  void limit_tip() {
    if (tip_length() > limits_.tip) [[unlikely]] {
      shorten_tip();
    }
  }
  /// An empty tip takes the trunk's last piece.
  [[gnu::noinline]] void refill_tip();

  /// With its legs in either order.
  [[nodiscard]] Passage passage_at(Site site, unsigned rank) const;

  /// What the head has met. The functions below take the one that was found last.
  struct Met {
    Passage key;
    Address address;
    Tree root;  ///< 0 for the tip and for short loops.
    bool is_on_path;

    [[nodiscard]] bool is_doubled_edge() const { return address >= doubled_edge; }
  };
  [[nodiscard]] Met meet(Site site, unsigned rank) const {
    const Passage key(site, rank, 0, 0);
    const Address address = addresses_[key];
    if (address >= doubled_edge) return {key, address, 0, false};
    if (address == 0) return {key, 0, 0, true};
    const Passage* const passage = pages_.at(address);
    prefetch_at(passage, 0);
    if (prefetches_) {
      // The lines on either side hold the rest of most short loops.
      for (const int offset : {-16, -8, 8, 16}) prefetch_at(passage, offset);
    }
    if (!pages_.holds_piece(address)) return {key, address, 0, false};
    const Tree root = trees_.root_of(address / page_size);
    return {key, address, root, root == trunk_};
  }
  /// This and `absorb` are not for a doubled edge.
  [[nodiscard]] std::uint32_t loop_length(const Met& met) const {
    return met.root != 0
               ? trees_.length(met.root)
               : static_cast<std::uint32_t>(loops_.short_loop(pages_.block_of(met.address)).size());
  }

  /// The head came by `leg`. Either the path from the passage on becomes a loop, or the rest after
  /// it is reversed. Returns the length of that loop in both cases.
  std::uint32_t reconnect_path(const Met& met, Leg leg, bool cuts) {
    if (met.root != 0) [[unlikely]] {
      return reconnect_trunk(met, leg, cuts);
    }
    return reconnect_tip(kernels_.find(tip_end_, met.key.key()), leg, cuts);
  }

  /// The path runs on from the passage once round its loop, with that loop's direction or against.
  void absorb(const Met& met, Leg leg, bool is_backwards) {
    if (met.root != 0) [[unlikely]] {
      return absorb_long(met, leg, is_backwards);
    }
    const Address block = pages_.block_of(met.address);
    const std::span<const Passage> loop = loops_.short_loop(block);
    loops_.remove_short(block);
    unroll_onto_tip(loop, met.address - block, leg, is_backwards);
    pages_.free_block(block, static_cast<std::uint32_t>(loop.size()));
  }
  /// Its leg leads to this slot, which may be a ghost, and arrives there by `arrival`.
  void absorb_doubled_edge(const Met& met, Leg leg, Site slot, Leg arrival) {
    const Passage near = met.key | Passage(0, 0, leg, leg_in(met.address));
    const Passage far(occupancy_.resolved(slot), other_rank_in(met.address), arrival, arrival);
    addresses_.set(near, 0);
    addresses_.set(far, 0);
    tip_end_[0] = near;
    tip_end_[1] = far;
    tip_end_ += 2;
    loops_.count_short(2, -1);
  }

 private:
  std::uint32_t reconnect_tip(Passage* met, Leg leg, bool cuts) {
    const auto length = static_cast<std::uint32_t>(tip_end_ - met);
    if (cuts) {
      *met = met->entered_by(leg);
      tip_end_ = met;
      store_loop({met, length});
    } else {
      *met = met->left_by(leg);
      kernels_.reverse(met + 1, tip_end_);
    }
    return length;
  }

  void store_loop(std::span<const Passage> loop) {
    const auto length = static_cast<std::uint32_t>(loop.size());
    if (length == 2 && loop[0].entry() == loop[0].exit()) {
      addresses_.set(loop[0], doubled_edge_address(loop[0].exit(), loop[1].rank()));
      addresses_.set(loop[1], doubled_edge_address(loop[1].exit(), loop[0].rank()));
      return loops_.count_short(2, 1);
    }
    if (length > limits_.short_loop) [[unlikely]] {
      return loops_.add_long(trees_.append(0, loop));
    }
    const Address block = pages_.take_block(length);
    kernels_.copy(pages_.at(block), loop.data(), length);
    addresses_.set(loop, block, 1);
    loops_.add_short(block, length);
  }

  void unroll_onto_tip(std::span<const Passage> loop, std::size_t position, Leg leg,
                       bool is_backwards) {
    const std::size_t length = loop.size();
    Passage* const joint = tip_end_;
    kernels_.unroll(joint, loop.data(), length, position, is_backwards);
    addresses_.set(loop, 0);
    *joint = joint->entered_by(leg);
    tip_end_ = joint + length;
  }

  [[gnu::noinline]] std::uint32_t reconnect_trunk(const Met& met, Leg leg, bool cuts);
  [[gnu::noinline]] void absorb_long(const Met& met, Leg leg, bool is_backwards);
  [[gnu::noinline]] void shorten_tip();
  /// The head has met a lone piece. The tip and the passages before the meeting change places, so
  /// the head can erase on at once. Returns the old tip and the rest of the piece.
  Tree trade_tip(Tree piece, std::uint32_t position, Leg leg);
  void set_trunk(Tree trunk);
  void claim(std::span<const Passage> passages);

  const Torus& torus_;
  Limits limits_;
  bool prefetches_;
  PassageKernels kernels_ = passage_kernels();
  Occupancy occupancy_;
  Pages pages_;
  Addresses addresses_;
  PieceTrees trees_;
  LoopBook loops_;
  Tree trunk_ = 0;
  std::uint32_t trunk_length_ = 0;
  HugeVector<Passage> tip_;
  Passage* tip_begin_;
  Passage* tip_end_;
};

}  // namespace loopworm::general
