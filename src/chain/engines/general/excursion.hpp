// The general worm's moves. It enters a random site by the leg that leads nowhere, alternates
// between runs of growing and of erasing, and ends when it leaves by that leg. rules.hpp has the
// terms.
//
// The plain twin in the tests draws in the same order, and so gives the same bits: the site; at the
// start of a run its budget; with `EvenLegs`, a word for four steps of growth; a toss where the
// hazard is `ask`, and at the tail's passage; the exit; and one word at a meeting, which picks the
// passage, decides, and by a spare bit gives the direction.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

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
  static constexpr bool may_look = Legs::are_even && !is_spin;
  /// Looking up takes fewer instructions than shifting.
  static constexpr std::array<std::uint8_t, 8> rank_bit = {1, 2, 4, 8, 16, 32, 64};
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
      Hazard hazard = ask;
      if (came_ != nullptr) [[likely]] {
        hazard = grow_stretch(left);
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
      if constexpr (may_look) {
        surprise += static_cast<double>(std::exchange(excess_risk_, 0)) * legs_.risk_unit();
      }
      meter_.surprises.growth(surprise - static_cast<double>(budget - left) * hazard_unit, path);
      if (others > 0) meet(entry, others);
      return;
    }
  }

  /// Adds up to `longest_stretch` passages. Returns the hazard that it could not pay, or 0.
  Hazard grow_stretch(Hazard& budget) {
    strands_.limit_tip();
    Passage* const begin = strands_.tip_end();
    [[maybe_unused]] const ExcessSums before = excess_;
    const auto [end, unpaid] =
        strands_.prefetches() ? take_sites<true>(begin, budget) : take_sites<false>(begin, budget);
    const auto taken = static_cast<std::uint64_t>(end - begin);
    if constexpr (Kind == Species::walk) count_lengths({begin, end}, before);
    if constexpr (Kind == Species::loops && !has_excess) {
      entries_.add_plain_run(static_cast<double>(static_cast<std::int64_t>(taken)));
    }
    strands_.set_tip_end(end);
    while (meter_.recorder.next_open() < taken) [[unlikely]] {
        const Passage* const entered = begin + meter_.recorder.next_open();
        measure_open(entered->site(), entered);
      }
    meter_.recorder.skip_open(taken);
    hits_ += taken;
    return unpaid;
  }

  template <bool Prefetches>
  std::pair<Passage*, Hazard> take_sites(Passage* end, Hazard& budget) {
    if constexpr (may_look) {
      if (legs_.looks_around()) return take_sites<Prefetches, true>(end, budget);
    }
    return take_sites<Prefetches, false>(end, budget);
  }

  /// The inner loop of growth. It stands alone, and works on copies, to keep them in registers.
  template <bool Prefetches, bool Looks>
  [[gnu::noinline]] std::pair<Passage*, Hazard> take_sites(Passage* end, Hazard& whole_budget) {
    RankBits* const sites = occupancy_.data();
    const Address* const addresses = strands_.first_addresses();
    [[maybe_unused]] const Passage* const begin = end;
    const Passage* const limit = end + longest_stretch;
    const Legs& legs = legs_;
    Site site = site_;
    const Step* came = came_;
    Hazard budget = whole_budget;
    EntrySums entries = entries_;
    std::int64_t mean_risks = 0;
    Hazard unpaid = 0;
    const auto advance = [&](std::uint64_t & word) __attribute__((always_inline)) {
      if (Prefetches) __builtin_prefetch(addresses + site);
      Hazard hazard = legs.template growth_hazard<is_spin>(came, sites[site]);
      if ((!is_spin && sites[site] != vacant) || budget < hazard) [[unlikely]] {
        site = occupancy_.resolved(site);
        hazard = is_spin || sites[site] == vacant
                     ? legs.template growth_hazard<is_spin>(came, sites[site])
                     : ask;
        if (budget < hazard) {
          unpaid = hazard;
          return false;
        }
      }
      budget -= hazard;
      const Step* const step = legs.template onward<is_spin>(came, word, random_);
      if constexpr (Looks) mean_risks += legs.mean_risk_onward(came, sites + site);
      Passage passage = Passage(site, 0, 0, 0) | came->arrival_part | step->exit_part;
      if constexpr (is_spin) {
        const std::size_t bits = sites[site];
        sites[site] = RankBits(bits | (bits + 1));
        passage = passage | legs.rules().rank_parts[bits];
        entries.weight += legs.rules().weights[bits];
        entries.growth += entries.weight;
      } else {
        sites[site] = RankBits{1};
      }
      if constexpr (has_excess) {
        entries.weight += 1;
        entries.add_bonds(step->conjugate);
        excess_.add(step->excess, 1);
      }
      *end++ = passage;
      came = step;
      site += step->delta;
      return true;
    };
    do {
      std::uint64_t word = Legs::are_even ? random_() : 0;
      // NOLINTNEXTLINE(misc-redundant-expression): each call is a step.
      if (!(advance(word) && advance(word) && advance(word) && advance(word))) break;
    } while (end != limit);
    site_ = site;
    came_ = came;
    whole_budget = budget;
    if constexpr (is_spin || has_excess) entries_ = entries;
    if constexpr (Looks) {
      // Only the last step can have led to a site that is not vacant.
      if (end != begin) {
        excess_risk_ += legs.risk_at(sites[end[-1].site() + came->delta]) - mean_risks;
      }
    }
    return {end, unpaid};
  }

  void add_bond(const Step* step) {
    if constexpr (has_excess) {
      entries_.add_bonds(step->conjugate);
      excess_.add(step->excess, 1);
    } else {
      entries_.add_bonds(1);
    }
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
    const Step* const step = is_spin
                                 ? legs_.any_step(site_, random_)
                                 : FreeLegs(legs_, strands_, site_, entry, no_rank).choose(random_);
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
    const double surprise = static_cast<double>(absorbs) - rules_.absorb_chance;
    if (is_spin && met.is_doubled_edge()) {
      meter_.surprises.reconnection(surprise, 2);
      const Step* const step = legs_.step(site_, leg_in(met.address));
      if (absorbs) strands_.absorb_doubled_edge(met, entry, site_ + step->delta, step->arrival);
      return;
    }
    meter_.surprises.reconnection(surprise, strands_.loop_length(met));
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
      const std::size_t bits = sites[passage.site()];
      const Hazard hazard = legs_.erasure_hazard(passage, RankBits(bits));
      if (budget < hazard) [[unlikely]] {
        unpaid = hazard;
        break;
      }
      budget -= hazard;
      sites[passage.site()] = RankBits(bits ^ rank_bit[passage.rank() % rank_bit.size()]);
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
    return free.choose(random_);
  }

  /// An entry that `grow_stretch` did not take.
  void count_entry(double weight) {
    ++hits_;
    if (meter_.recorder.next_open() == 0) [[unlikely]] {
      measure_open(site_, strands_.tip_end());
    }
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

  /// The entry into `head` that was made when the tip ended at `end`.
  void measure_open(Site head, const Passage* end) {
    record_open(torus_, legs_, strands_, meter_.recorder, {tail_, head, end}, excess_);
  }

  struct Ends {
    Site tail;
    Site head;
    const Passage* end;
  };

  /// Static, so that no member escapes to memory.
  [[gnu::noinline]] static void record_open(const Torus& torus, const Legs& legs, Strands& strands,
                                            Recorder& recorder, Ends ends, ExcessSums excess) {
    const std::span<const Passage> later(ends.end, strands.tip_end());
    unsigned others = strands.occupancy().count(ends.head);
    for (const Passage passage : later) {
      others -= static_cast<unsigned>(passage.site() == ends.head);
      excess.add(legs.excess(legs.step(passage.site(), passage.exit())), -1);
    }
    const double weight = legs.rules().weight(others);
    if (weight == 0) return recorder.open({.weight = 0});
    const std::uint64_t bonds = strands.path_length() - later.size();
    recorder.open({strands.loops().bonds() + bonds, bonds + 1,
                   torus.separation(ends.tail, strands.path_shift(ends.end), ends.head),
                   strands.loops().squared_windings(), weight, legs.value_of(excess).conjugate});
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
  /// Over the steps of this run of growth: the risk that was chosen, less the mean of the choices.
  std::int64_t excess_risk_ = 0;
  std::uint64_t hits_ = 0;
  std::uint64_t runs_ = 0;
};

}  // namespace loopworm::general
