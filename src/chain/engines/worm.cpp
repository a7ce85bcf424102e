#include "chain/engines/worm.hpp"

#include <utility>

namespace loopworm {

Worm::Worm(const ChainSettings& settings, Bonds& bonds)
    : bonds_(bonds),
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
    ++hits_;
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
  std::uint8_t* const cells = bonds_.data();
  Generator local = random;
  Site mover = start;
  Site other = start;
  bool is_theta = false;
  do {
    std::uint64_t hits = 0;
    do {
      const auto [choice, word] = local.split(6);
      const Site exchange = (mover ^ other) & -static_cast<Site>(choice & 1U);
      mover ^= exchange;
      other ^= exchange;
      const auto leg = static_cast<Leg>(choice >> 1U);
      const unsigned here = cells[mover];
      const Site step = lattice.step(mover, leg, here >> (Bonds::crossing_shift + leg) & 1U);
      const unsigned there = cells[mover + step];
      const auto& chances = accept_[here >> leg & 1U];
      unsigned accepted = chances[0].holds(word);
      if constexpr (has_loop_weight) {
        const unsigned others = Bonds::leg_bits & ~(1U << leg);
        const unsigned undecided = accepted ^ static_cast<unsigned>(chances[1].holds(word));
        if (undecided * (here & others) * (there & others) != 0 &&
            joined_without(mover, leg, heartbeat)) {
          accepted ^= 1U;
        }
      } else {
        accepted &= static_cast<unsigned>((there & Bonds::blue) == 0);
      }
      cells[mover] = here ^ accepted << leg;
      cells[mover + step] = there ^ accepted << leg;
      mover += step & -accepted;
      if constexpr (counts_thetas) {
        if (accepted != 0) is_theta = forms_theta(mover, other, heartbeat);
        theta_hits_ += static_cast<unsigned>(is_theta);
      }
    } while (++hits < 1024 && mover != other);
    hits_ += hits;
    heartbeat.count(4 * hits);
  } while (mover != other);
  random = local;
}

/// Searches breadth first from both ends of the edge in turn, so the smaller cluster sets the cost.
bool Worm::joined_without(Site site, Leg leg, Heartbeat& heartbeat) {
  // Without colours, the blue bit is free to mark the second search.
  constexpr std::array<std::uint8_t, 2> marks = {Bonds::mark, Bonds::blue};
  const std::array<Site, 2> ends = {site, bonds_.neighbor(site, leg)};
  for (unsigned side = 0; side < 2; ++side) {
    queues_[side].assign(1, ends[side]);
    bonds_[ends[side]] |= marks[side];
  }
  const auto search = [&] {
    for (std::size_t next = 0;; ++next) {
      for (unsigned side = 0; side < 2; ++side) {
        if (next == queues_[side].size()) return false;
        const Site from = queues_[side][next];
        unsigned exits = bonds_.legs(from) & ~(next == 0 ? 1U << leg : 0);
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
    Site site = bonds_.neighbor(u, leg);
    while (site != u && site != v) {
      leg = bonds_.onward(site, leg);
      site = bonds_.neighbor(site, leg);
      heartbeat.count(2);
    }
    if (site == u) return false;
  }
  return true;
}

void Worm::record(Recorder& recorder) {
  const auto returns = static_cast<double>(std::exchange(returns_, 0));
  const double time = static_cast<double>(hits_) / returns;
  const double theta_time = static_cast<double>(std::exchange(theta_hits_, 0)) / returns;
  recorder.hits(std::exchange(hits_, 0));
  recorder.value(Column::T, Column::T_sq, time);
  if (!lemma_) return;
  const auto weighed = [&](double theta) { return time + (theta - 1) * theta_time; };
  recorder.value(Column::chi_face, Column::chi_face_sq, time);
  recorder.value(Column::chi_corner, Column::chi_corner_sq, weighed((3 * n_ - 2) / (n_ * n_)));
  recorder.value(Column::chi, Column::chi_sq, weighed(3 / (n_ + 2)));
}

}  // namespace loopworm
