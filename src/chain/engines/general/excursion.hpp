// The general worm's moves. It enters a random site by the leg that leads nowhere, alternates
// between runs of growing and of erasing, and ends when it leaves by that leg. rules.hpp has the
// terms.
//
// The plain twin in the tests draws in the same order, and so gives the same bits: the site; at the
// start of a run its budget; a toss where the hazard is `ask`, and at the tail's passage; the exit;
// and one word at a meeting, which picks the passage, decides, and by a spare bit gives the
// direction.
#pragma once

#include <algorithm>
#include <cstdint>

#include "chain/engines/general/free_legs.hpp"
#include "chain/engines/general/legs.hpp"
#include "chain/engines/general/strands.hpp"
#include "chain/engines/general/worm_meter.hpp"

namespace loopworm::general {

enum class Species : std::uint8_t { loops, spins, walk };

template <class Legs, Species Kind>
class Excursion {
 public:
  /// A walk goes on from its path. `excess` is that of the configuration, and stays up to date.
  Excursion(const Torus& torus, const Legs& legs, Strands& strands, ExcessSums& excess,
            WormMeter& meter, Generator& random)
      : torus_(torus),
        legs_(legs),
        rules_(legs.rules()),
        strands_(strands),
        occupancy_(strands.occupancy()),
        excess_(excess),
        meter_(meter),
        random_(random) {
    if (strands.path_length() == 0) return;
    const Passage last = strands.tip_end()[-1];
    tail_ = strands.tail();
    leave(last.site(), legs.step(last.site(), last.exit()));
  }

  /// A run of growing and one of erasing. Returns whether the worm is still open.
  bool cycle() {
    if (came_ == nullptr) {
      site_ = tail_ = torus_.site_at(static_cast<std::uint32_t>(random_.below(torus_.sites())));
      entries_ = {};
    }
    ++runs_;
    grow();
    if (strands_.path_length() > 0 && erase()) return true;
    came_ = nullptr;
    return false;
  }

  [[nodiscard]] std::uint64_t hits() const { return hits_; }
  /// Of growth.
  [[nodiscard]] std::uint64_t runs() const { return runs_; }
  [[nodiscard]] const EntrySums& entries() const { return entries_; }

 private:
  using Step = typename Legs::Step;
  static constexpr bool is_spin = Kind == Species::spins;
  static constexpr bool has_excess = !Legs::are_even && !is_spin;
  static constexpr unsigned no_rank = most_ranks;

  void leave(Site site, const Step* step) {
    came_ = step;
    site_ = site + step->delta;
  }

  [[nodiscard]] double conjugate_of(const ExcessSums& sums) const {
    return has_excess ? legs_.value_of(sums).conjugate : 0;
  }

  void grow() {
    const double path = strands_.path_length();
    const Hazard budget = legs_.growth_has_hazards() ? rules_.budget(random_) : 0;
    Hazard left = budget;
    double surprise = 0;
    while (true) {
      Recorder& recorder = meter_.recorder;
      if (recorder.next_open() == 0) [[unlikely]] {
        measure_open(occupancy_.resolved(site_));
      }
      Hazard hazard = ask;
      if (came_ != nullptr) [[likely]] {
        strands_.limit_tip();
        hazard = grow_stretch(std::min<std::uint64_t>(recorder.next_open(), longest_stretch), left);
        if (hazard == 0) continue;
      }
      const unsigned others = occupancy_.count(site_);
      const Leg entry = came_ != nullptr ? came_->arrival : no_leg;
      count_entry(rules_.weight(others));
      if (hazard < ask) {
        surprise += 1;
        left = 0;
      } else if (grows_by_toss(entry, others, surprise)) {
        continue;
      }
      meter_.surprises.growth(surprise - static_cast<double>(budget - left) * hazard_unit, path);
      if (others > 0) meet(entry, others);
      return;
    }
  }

  /// Adds up to `most` passages. Returns the hazard that it could not pay, or 0.
  Hazard grow_stretch(std::uint64_t most, Hazard& budget) {
    RankBits* const sites = occupancy_.data();
    Passage* const begin = strands_.tip_end();
    Passage* end = begin;
    Hazard unpaid = 0;
    [[maybe_unused]] const ExcessSums before = excess_;
    while (end != begin + most) {
      const RankBits bits = sites[site_];
      const Hazard hazard = legs_.growth_hazard(came_, bits);
      if (budget < hazard) [[unlikely]] {
        if (bits < ghost) {
          unpaid = hazard;
          break;
        }
        site_ += occupancy_.wrap(bits);
        continue;
      }
      budget -= hazard;
      const Step* const step = legs_.template onward<is_spin>(came_, random_);
      sites[site_] = RankBits(is_spin ? bits | (bits + 1) : 1);
      *end++ = {site_, is_spin ? std::countr_one<unsigned>(bits) : 0U, came_->arrival, step->leg};
      if constexpr (is_spin) {
        entries_.weight += rules_.weights[bits];
        entries_.growth += entries_.weight;
      } else if constexpr (has_excess) {
        entries_.weight += 1;
        add_bond(step);
      }
      leave(site_, step);
    }
    const auto taken = static_cast<std::uint64_t>(end - begin);
    if constexpr (Kind == Species::walk) count_lengths({begin, end}, before);
    if constexpr (Kind == Species::loops && !has_excess) {
      entries_.add_plain_run(static_cast<double>(taken));
    }
    strands_.set_tip_end(end);
    meter_.recorder.skip_open(taken);
    hits_ += taken;
    return unpaid;
  }

  void add_bond(const Step* step) {
    entries_.add_bonds(1 + conjugate_of(legs_.excess(step)));
    if constexpr (has_excess) excess_.add(legs_.excess(step), 1);
  }

  /// Σ x_e over the legs by which the head may leave.
  [[nodiscard]] double free_weight(Site site, Leg entry, unsigned own_rank, unsigned others) const {
    if constexpr (is_spin) return legs_.site_weight(site);
    if constexpr (Legs::are_even) return free_legs(site, others) * legs_.weight(site, 0);
    return FreeLegs(legs_, strands_, site, entry, own_rank).weight();
  }
  /// One of the tail's legs leads nowhere.
  [[nodiscard]] unsigned free_legs(Site site, unsigned others) const {
    return legs_.degree(site) - 2 * others - (site == tail_ ? 0 : 1);
  }

  bool grows_by_toss(Leg entry, unsigned others, double& surprise) {
    const double weight = rules_.weight(others);
    const double flow = weight > 0 ? weight * free_weight(site_, entry, no_rank, others) : 0;
    surprise -= std::max(1 - flow, 0.0);
    if (random_.uniform() >= flow) {
      surprise += 1;
      return false;
    }
    const Step* const step =
        is_spin
            ? legs_.any_step(site_, random_)
            : legs_.step(site_, FreeLegs(legs_, strands_, site_, entry, no_rank).choose(random_));
    Passage* const end = strands_.tip_end();
    *end = {site_, occupancy_.take_lowest(site_), entry, step->leg};
    strands_.set_tip_end(end + 1);
    add_bond(step);
    leave(site_, step);
    return true;
  }

  void meet(Leg entry, unsigned others) {
    const auto [number, word] = random_.split(others);
    const Strands::Met met =
        strands_.meet(site_, occupancy_.rank_at(site_, static_cast<unsigned>(number)));
    if (met.is_on_path) {
      const bool cuts = rules_.cut.holds(word);
      meter_.surprises.reconnection(static_cast<double>(cuts) - rules_.cut_chance,
                                    strands_.reconnect_path(met, entry, cuts));
      return;
    }
    const bool absorbs = rules_.absorb.holds(word);
    meter_.surprises.reconnection(static_cast<double>(absorbs) - rules_.absorb_chance,
                                  strands_.loop_length(met));
    // The lowest bits of a split word are not uniform. This one is, to 2^−40.
    if (absorbs) strands_.absorb(met, entry, (word >> 20U & 1U) != 0);
  }

  /// Returns whether any of the path is left.
  bool erase() {
    const std::uint32_t path = strands_.path_length();
    const Hazard budget = rules_.budget(random_);
    const ExcessSums before = excess_;
    Hazard left = budget;
    double surprise = 0;
    const Step* exit = nullptr;
    while (exit == nullptr && strands_.path_length() > 0) {
      if (strands_.tip_length() == 0) [[unlikely]] {
        strands_.refill_tip();
      }
      const Hazard hazard = erase_stretch(left);
      if (hazard == 0) continue;
      Passage& last = strands_.tip_end()[-1];
      if (hazard < ask) [[likely]] {
        surprise += 1;
        left = 0;
        exit = legs_.template new_exit<is_spin>(last, random_);
      } else {
        exit = exit_by_toss(last, surprise);
      }
      remove_bond(last);
      if (exit != nullptr) {
        last = last.left_by(exit->leg);
        if constexpr (has_excess) excess_.add(legs_.excess(exit), 1);
        leave(last.site(), exit);
        ++hits_;
      } else {
        occupancy_.release(last.site(), last.rank());
        strands_.set_tip_end(&last);
      }
    }
    const std::uint32_t erased = path - strands_.path_length();
    hits_ += erased;
    entries_.add_bonds(conjugate_of(excess_) - conjugate_of(before) - erased);
    meter_.surprises.erasure(surprise - static_cast<double>(budget - left) * hazard_unit, path);
    return exit != nullptr;
  }

  /// Returns the hazard that it could not pay, or 0 if the tip is empty.
  Hazard erase_stretch(Hazard& budget) {
    RankBits* const sites = occupancy_.data();
    const Passage* const floor = strands_.tip_begin() + (strands_.has_trunk() ? 0 : 1);
    Passage* end = strands_.tip_end();
    Hazard unpaid = strands_.has_trunk() ? 0 : ask;
    for (; end != floor; --end) {
      const Passage passage = end[-1];
      const RankBits bits = sites[passage.site()];
      const Hazard hazard = legs_.erasure_hazard(passage, bits);
      if (budget < hazard) [[unlikely]] {
        unpaid = hazard;
        break;
      }
      budget -= hazard;
      sites[passage.site()] = RankBits(bits ^ 1U << passage.rank());
      remove_bond(passage);
    }
    strands_.set_tip_end(end);
    return unpaid;
  }

  void remove_bond(Passage passage) {
    if constexpr (has_excess)
      excess_.add(legs_.excess(legs_.step(passage.site(), passage.exit())), -1);
  }

  /// Null if the head erases the passage.
  const Step* exit_by_toss(Passage passage, double& surprise) {
    const Site site = passage.site();
    const unsigned others = occupancy_.count(site) - 1;
    const double flow =
        rules_.weight(others) * free_weight(site, passage.entry(), passage.rank(), others);
    if (flow <= 1) return nullptr;
    surprise -= 1 - 1 / flow;
    if (random_.uniform() * flow < 1) return nullptr;
    surprise += 1;
    if constexpr (is_spin) return legs_.template new_exit<true>(passage, random_);
    FreeLegs free(legs_, strands_, site, passage.entry(), passage.rank());
    if (Legs::are_even && free_legs(site, others) > 1) free.exclude(passage.exit());
    return legs_.step(site, free.choose(random_));
  }

  /// An entry that `grow_stretch` did not take.
  void count_entry(double weight) {
    ++hits_;
    meter_.recorder.skip_open(1);
    if constexpr (Kind == Species::walk) {
      if (weight == 0) return;
      meter_.has_weight = true;
      meter_.recorder.walk_length(strands_.path_length(), weight, conjugate_of(excess_));
    } else if (is_spin || site_ != tail_) {
      entries_.weight += weight;
    }
  }

  /// Call it before these passages join the tip. `excess` is that before the first.
  void count_lengths(std::span<const Passage> passages, ExcessSums excess) {
    std::size_t length = strands_.path_length();
    meter_.has_weight |= !passages.empty();
    if constexpr (!has_excess) return meter_.lengths.add(length, length + passages.size());
    for (const Passage passage : passages) {
      meter_.recorder.walk_length(static_cast<double>(length++), 1, conjugate_of(excess));
      excess.add(legs_.excess(legs_.step(passage.site(), passage.exit())), 1);
    }
  }

  void measure_open(Site head) {
    record_open(torus_, strands_, meter_.recorder, tail_, head,
                rules_.weight(occupancy_.count(head)), conjugate_of(excess_));
  }

  /// Static, so that no member escapes to memory.
  [[gnu::noinline]] static void record_open(const Torus& torus, Strands& strands,
                                            Recorder& recorder, Site tail, Site head, double weight,
                                            double excess) {
    if (weight == 0) return recorder.open({.weight = 0});
    recorder.open({strands.loops().bonds() + strands.path_length(), strands.path_length() + 1U,
                   torus.separation(tail, strands.path_shift(), head),
                   strands.loops().squared_windings(), weight, excess});
  }

  const Torus& torus_;
  const Legs& legs_;
  const Rules& rules_;
  Strands& strands_;
  Occupancy& occupancy_;
  ExcessSums& excess_;
  WormMeter& meter_;
  Generator& random_;
  Site tail_ = 0;
  /// A growing head is about to enter this site, or its ghost, and came by this step. There is none
  /// before a worm starts.
  Site site_ = 0;
  const Step* came_ = nullptr;
  EntrySums entries_;
  std::uint64_t hits_ = 0;
  std::uint64_t runs_ = 0;
};

}  // namespace loopworm::general
