// One directed worm on `Strands`, from its start to its return. rules.hpp has the terms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "chain/engines/directed/rules.hpp"
#include "chain/engines/directed/strands.hpp"
#include "chain/heartbeat.hpp"

namespace loopworm {

struct WormTally {
  PassagePairs pairs;
  std::uint64_t passages = 0;
};

template <class Label>
class Excursion {
 public:
  Excursion(const Lattice& lattice, const DirectedRules& rules, Strands<Label>& strands,
            Recorder& recorder, Generator& random)
      : lattice_(lattice),
        rules_(rules),
        strands_(strands),
        tip_(strands.tip()),
        recorder_(recorder),
        random_(random) {}

  WormTally run(Heartbeat& heartbeat) {
    for (bool is_open = start(); is_open;) {
      const std::uint64_t before = passed_[plain_defect].states;
      is_open = grow() && erase();
      heartbeat.count(passed_[plain_defect].states - before + 32);
    }
    settle_pairs();
    return tally_;
  }

 private:
  /// Like `grow` and `erase`, returns whether the worm is still open.
  bool start() {
    const std::uint64_t half_edge = random_.below(3 * std::uint64_t{lattice_.sites()});
    outside_ = lattice_.site_at(static_cast<std::uint32_t>(half_edge / 3));
    head_ = strands_.leave(outside_, half_edge % 3);
    first_ = head_.site;
    strands_.set_outside(outside_);
    if (!strands_.is_occupied(outside_)) return true;

    outside_defect_ = meeting_defect;
    const BlockId block = strands_.block_of(outside_);
    const bool is_short = strands_.block(block).role == SiteBlock::Role::loop;
    const auto place = is_short ? FarPlace{strands_.place_in(block, outside_), false, 0}
                                : strands_.find_far(block, outside_);
    const auto is_towards_first = [&](std::ptrdiff_t direction) {
      return first_ ==
             (is_short ? strands_.beside(place, direction) : strands_.beside_far(place, direction));
    };
    const bool is_ahead = is_towards_first(1);
    if (!is_ahead && !is_towards_first(-1)) return true;
    if (!rules_.open.holds(random_())) return false;
    std::swap(first_, outside_);
    strands_.set_outside(outside_);
    draw_erasure(first_);
    if (is_short) {
      strands_.absorb(place, is_ahead ? -1 : 1, erasure_length_);
    } else {
      strands_.absorb_far(place, is_ahead ? -1 : 1);
    }
    return erase();
  }

  bool grow() {
    const std::size_t before = tip_.size();
    const std::uint64_t lowest = occupied();
    const Site site = strands_.grow(head_, rules_.growth(random_, lattice_.sites()), random_);
    const std::size_t taken = tip_.size() - before;
    passed_[plain_defect] += StateSum::run(lowest, taken);
    if (before == 0 && taken > 0) [[unlikely]] {
      tally_.pairs[plain_defect] -= {1, lowest};
    }
    if (outside_defect_ == plain_defect && strands_.is_occupied(outside_)) [[unlikely]] {
      const std::uint64_t earlier = strands_.find_on_tip(outside_) - before;
      switch_outside(lowest + earlier, StateSum::run(lowest + earlier + 1, taken - earlier - 1));
    }

    if (site == first_ && tip_.size() > 0 && tip_.end()[-1] == outside_) [[unlikely]] {
      if (!rules_.close.holds(random_())) return prepare_erasing(site);
      strands_.close_path();
      return false;
    }
    if (strands_.is_occupied(site)) {
      count_passage(site, meeting_defect, lowest + taken);
      return meet(site);
    }
    count_passage(site, plain_defect, lowest + taken);
    return prepare_erasing(site);
  }

  bool meet(Site site) {
    const std::uint64_t word = random_();
    strands_.limit_tip();
    if (const std::ptrdiff_t position = strands_.find_on_tip(site); position >= 0) {
      if (cuts(word, tip_.size() - position)) {
        strands_.cut(position);
      } else {
        strands_.reverse_from(position + 1);
      }
      return prepare_erasing(site);
    }
    if (!rules_.always_absorbs && !rules_.absorb.holds(word)) {
      // Most meetings at large n end here, and need not wait for the loop's block.
      if (const std::uint32_t length = strands_.small_loop_length(site); length > 0) {
        recorder_.controls().reconnection(false, length);
        return prepare_erasing(site);
      }
    }
    const BlockId block = strands_.block_of(site);
    if (strands_.block(block).role != SiteBlock::Role::loop) [[unlikely]] {
      return meet_far(block, site, word);
    }
    if (!absorbs(word, strands_.block(block).length)) return prepare_erasing(site);

    const auto place = strands_.place_in(block, site);
    const std::ptrdiff_t direction =
        direction_of(word, strands_.beside(place, -1), strands_.beside(place, 1));
    draw_erasure(site);
    strands_.absorb(place, direction, erasure_length_);
    return true;
  }

  bool meet_far(BlockId piece, Site site, std::uint64_t word) {
    const FarPlace place = strands_.find_far(piece, site);
    if (place.is_on_path) {
      cuts(word, place.loop_length) ? strands_.cut_far(place) : strands_.reverse_after_far(place);
    } else if (absorbs(word, place.loop_length)) {
      strands_.absorb_far(
          place, direction_of(word, strands_.beside_far(place, -1), strands_.beside_far(place, 1)));
    }
    return prepare_erasing(site);
  }

  bool cuts(std::uint64_t word, std::uint64_t loop_length) {
    if (rules_.always_cuts) return true;
    const bool does = rules_.cut.holds(word);
    recorder_.controls().reconnection(does, loop_length);
    return does;
  }

  bool absorbs(std::uint64_t word, std::uint64_t loop_length) {
    if (rules_.always_absorbs) return true;
    const bool does = rules_.absorb.holds(word);
    recorder_.controls().reconnection(does, loop_length);
    return does;
  }

  /// The word's lowest bit says whether the head leaves towards the lower of the two neighbours.
  /// The path then runs round the loop towards the other one.
  static std::ptrdiff_t direction_of(std::uint64_t word, Site behind, Site ahead) {
    return 2 * static_cast<std::ptrdiff_t>((behind < ahead) == ((word & 1U) != 0)) - 1;
  }

  /// The head has left `site` towards the path's end. With no path, it has reached the tail.
  bool prepare_erasing(Site site) {
    if (tip_.size() == 0) return false;
    draw_erasure(site);
    return true;
  }

  void draw_erasure(Site site) {
    behind_ = site;
    erasure_length_ = rules_.erasure(random_, lattice_.sites());
  }

  bool erase() {
    const std::uint64_t path = strands_.path_sites();
    std::uint64_t left = erasure_length_;
    while (left >= tip_.size()) [[unlikely]] {
        left -= tip_.size();
        erase_from_tip(tip_.size(), 0);
        behind_ = tip_.begin()[0];
        strands_.refill_tip();
        if (tip_.size() > 0) continue;
        tally_.pairs[plain_defect] -= {1, occupied() + 1};
        recorder_.controls().erasure(false, path, path);
        return false;
      }
    erase_from_tip(left, 1);
    recorder_.controls().erasure(true, erasure_length_ + 1, path);
    const Site* const end = tip_.end();
    const Site site = end[-1];
    count_passage(site, plain_defect, occupied());
    head_ = strands_.leave(site, 3 - lattice_.leg_between(site, strands_.site_before_last()) -
                                     lattice_.leg_between(site, end[0]));
    return true;
  }

  /// `turns` is 1 if the head then leaves the next site by its free leg.
  void erase_from_tip(std::size_t count, std::size_t turns) {
    while (recorder_.next_open() < count + turns) [[unlikely]] {
        measure_open(strands_, recorder_, tip_.size() - recorder_.next_open(),
                     {outside_, first_, behind_}, lattice_);
      }
    recorder_.skip_open(count + turns);

    strands_.erase(count);
    Site* const end = tip_.end();
    end[count] = behind_;
    const std::uint64_t lowest = occupied() + 1;
    passed_[plain_defect] += StateSum::run(lowest, count);
    if (outside_defect_ == meeting_defect && !strands_.is_occupied(outside_)) [[unlikely]] {
      const std::uint64_t later = std::find(end, end + count, outside_) - end;
      switch_outside(lowest + later, StateSum::run(lowest, later));
    }
  }

  struct Ends {
    Site outside, first, behind;
  };

  /// The state in which the tip has `sites` sites left. Static, so that no member escapes to
  /// memory.
  [[gnu::noinline]] static void measure_open(Strands<Label>& strands, Recorder& recorder,
                                             std::size_t sites, Ends ends, const Lattice& lattice) {
    const auto midpoint = [&](Site site, Site other) {
      return lattice.midpoint(site, lattice.leg_between(site, other));
    };
    const SiteStack& tip = strands.tip();
    const Position head =
        midpoint(tip.begin()[sites - 1], sites < tip.size() ? tip.begin()[sites] : ends.behind);
    const std::uint64_t path = strands.trunk_sites() + sites;
    recorder.open(
        {strands.loops().bonds() + path, path,
         lattice.separation(midpoint(ends.outside, ends.first), strands.shift_to(sites), head),
         strands.loops().squared_windings()});
  }

  [[nodiscard]] std::uint64_t occupied() const {
    return strands_.loops().bonds() + strands_.path_sites();
  }

  // Passages are counted as if each formed a pair with both ends of the tail's edge. The few that
  // are at one of those ends take that pair back.

  void count_passage(Site site, Defect defect, std::uint64_t sites) {
    passed_[defect] += {1, sites};
    if (site == first_) [[unlikely]] {
      tally_.pairs[defect] -= {1, sites};
    } else if (site == outside_) [[unlikely]] {
      tally_.pairs[defect + outside_defect_] -= {1, sites};
    }
  }

  void settle_pairs() {
    for (const Defect defect : {plain_defect, meeting_defect}) {
      const StateSum passed = std::exchange(passed_[defect], {});
      tally_.passages += passed.states;
      tally_.pairs[defect] += passed;
      tally_.pairs[defect + outside_defect_] += passed;
    }
  }

  /// The latest run filled or emptied `outside_` when there were `sites`, and then went on `later`.
  void switch_outside(std::uint64_t sites, const StateSum& later) {
    settle_pairs();
    tally_.pairs[outside_defect_] -= {1, sites};
    tally_.pairs[outside_defect_] -= later;
    outside_defect_ = outside_defect_ == plain_defect ? meeting_defect : plain_defect;
    tally_.pairs[outside_defect_] += later;
  }

  using FarPlace = typename Strands<Label>::FarPlace;

  const Lattice& lattice_;
  const DirectedRules& rules_;
  Strands<Label>& strands_;
  const SiteStack& tip_;
  Recorder& recorder_;
  Generator& random_;
  WormTally tally_;
  /// By `Defect`, since `outside_` last changed.
  std::array<StateSum, 2> passed_{};
  Site first_ = 0;
  Site outside_ = 0;
  Defect outside_defect_ = plain_defect;
  Heading head_{};                    // Where growing starts.
  Site behind_ = 0;                   // Where erasing comes from,
  std::uint64_t erasure_length_ = 0;  // and how far it will go.
};

}  // namespace loopworm
