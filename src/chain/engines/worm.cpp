#include "chain/engines/worm.hpp"

#include <utility>

namespace loopworm {

Worm::Worm(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
    : bonds_(bonds),
      recorder_(recorder),
      time_(recorder.quantity("T")),
      chi_(recorder.quantity("chi")),
      chi_face_(recorder.quantity("chi_face")),
      chi_corner_(recorder.quantity("chi_corner")),
      n_(settings.point.n),
      has_loop_weight_(settings.recolor_every == 0 && n_ != 1),
      lemma_(settings.lemma) {
  const double x = settings.point.x;
  const double cycle = has_loop_weight_ ? n_ * x : x;
  accept_ = {{{Chance(1 / (1 + 1 / x)), Chance(1 / (1 + 1 / cycle))},
              {Chance(1 / (1 + x)), Chance(1 / (1 + cycle))}}};
}

void Worm::update(Generator& random, Heartbeat& heartbeat) {
  ++returns_;
  heartbeat.count(8);
  if (bonds_.all_blue()) {
    hits_ += StateSum::of(added_bonds_);
    return;
  }
  const Lattice& lattice = bonds_.lattice();
  Site start = 0;
  do {
    start = lattice.site_at(static_cast<std::uint32_t>(random.below(lattice.sites())));
    heartbeat.count(8);
  } while (bonds_.is_blue(start));

  // At n = 1 a theta graph weighs 1 in every measure.
  if (!has_loop_weight_) return diffuse<false, false>(start, random, heartbeat);
  if (!lemma_) return diffuse<true, false>(start, random, heartbeat);
  diffuse<true, true>(start, random, heartbeat);
}

// Choosing a defect and accepting a hit are coin tosses, so both are done with masks, not branches.
template <bool has_loop_weight, bool counts_thetas>
void Worm::diffuse(Site start, Generator& random, Heartbeat& heartbeat) {
  const Lattice& lattice = bonds_.lattice();
  std::uint8_t* const states = bonds_.data();
  Generator local = random;
  Site mover = start;
  Site other = start;
  bool is_theta = false;
  std::int64_t added = added_bonds_;
  do {
    std::uint64_t hits = 0;
    std::uint64_t added_sum = 0;
    do {
      const auto [choice, word] = local.split(6);
      const Site exchange = (mover ^ other) & -static_cast<Site>(choice & 1U);
      mover ^= exchange;
      other ^= exchange;
      const auto leg = static_cast<Leg>(choice >> 1U);
      const unsigned here = states[mover];
      const Site next = lattice.neighbor(mover, leg, here >> (Bonds::crossing_shift + leg) & 1U);
      const Leg entry = lattice.arrival(mover, leg);
      const unsigned there = states[next];
      const auto& chances = accept_[here >> leg & 1U];
      unsigned accepted = chances[0].holds(word);
      if constexpr (has_loop_weight) {
        const unsigned other_legs =
            (here & Bonds::leg_bits & ~(1U << leg)) * (there & Bonds::leg_bits & ~(1U << entry));
        const unsigned undecided = accepted ^ static_cast<unsigned>(chances[1].holds(word));
        if (undecided * other_legs != 0 && joined_without(mover, leg, heartbeat)) {
          accepted ^= 1U;
        }
      } else {
        accepted &= static_cast<unsigned>((there & Bonds::blue) == 0);
      }
      states[mover] = here ^ accepted << leg;
      states[next] = there ^ accepted << entry;
      mover ^= (mover ^ next) & -accepted;
      added += accepted * (1 - 2 * std::int64_t{here >> leg & 1U});
      added_sum += added;
      if constexpr (counts_thetas) {
        if (accepted != 0) is_theta = forms_theta(mover, other, heartbeat);
        if (is_theta) theta_hits_ += StateSum::of(added);
      }
    } while (++hits < 1024 && mover != other);
    hits_ += {hits, added_sum};
    heartbeat.count(4 * hits);
  } while (mover != other);
  random = local;
  added_bonds_ = added;
}

/// Searches breadth first from both ends of the edge in turn, so the smaller cluster sets the cost.
bool Worm::joined_without(Site site, Leg leg, Heartbeat& heartbeat) {
  // Without colours, the blue bit is free to mark the second search.
  constexpr std::array<std::uint8_t, 2> marks = {Bonds::mark, Bonds::blue};
  const std::array<Site, 2> ends = {site, bonds_.neighbor(site, leg)};
  const std::array<Leg, 2> left_out = {leg, bonds_.lattice().arrival(site, leg)};
  for (unsigned side = 0; side < 2; ++side) {
    queues_[side].assign(1, ends[side]);
    bonds_[ends[side]] |= marks[side];
  }
  const auto search = [&] {
    for (std::size_t next = 0;; ++next) {
      for (unsigned side = 0; side < 2; ++side) {
        if (next == queues_[side].size()) return false;
        const Site from = queues_[side][next];
        unsigned exits = bonds_.legs(from) & ~(next == 0 ? 1U << left_out[side] : 0);
        for (; exits != 0; exits &= exits - 1) {
          const Site to = bonds_.neighbor(from, std::countr_zero(exits));
          if ((bonds_[to] & marks[1 - side]) != 0) return true;
          if ((bonds_[to] & marks[side]) != 0) continue;
          bonds_[to] |= marks[side];
          queues_[side].push_back(to);
        }
      }
    }
  };
  const bool joined = search();
  for (unsigned side = 0; side < 2; ++side) {
    for (const Site seen : queues_[side]) bonds_[seen] ^= marks[side];
  }
  heartbeat.count(8 * queues_[0].size());
  return joined;
}

/// In a dumbbell one strand joins the defects, and in a theta graph all three do.
bool Worm::forms_theta(Site u, Site v, Heartbeat& heartbeat) const {
  if (u == v || bonds_.legs(u) != Bonds::leg_bits || bonds_.legs(v) != Bonds::leg_bits) {
    return false;
  }
  for (const Leg first : {0U, 1U}) {
    Leg leg = first;
    Site site = u;
    do {
      bonds_.follow(site, leg);
      heartbeat.count(2);
    } while (site != u && site != v);
    if (site == u) return false;
  }
  return true;
}

void Worm::record() {
  const auto returns = static_cast<double>(std::exchange(returns_, 0));
  const std::int64_t added = std::exchange(added_bonds_, 0);
  const StateSum all = std::exchange(hits_, {});
  const StateSum thetas = std::exchange(theta_hits_, {});
  const auto report = [&](const Recorder::Quantity& quantity, double theta) {
    recorder_.value(quantity, (all.count() + (theta - 1) * thetas.count()) / returns,
                    (all.excess_over(added) + (theta - 1) * thetas.excess_over(added)) / returns);
  };
  recorder_.hits(all.states);
  report(time_, 1);
  if (!lemma_) return;
  report(chi_face_, 1);
  report(chi_corner_, (3 * n_ - 2) / (n_ * n_));
  report(chi_, 3 / (n_ + 2));
}

}  // namespace loopworm
