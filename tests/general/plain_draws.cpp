// How the plain twin turns random words into choices. Any other way with the same probabilities
// would be as right; this one is the engine's.
#include <algorithm>
#include <cmath>

#include "general/plain_worm.hpp"

namespace loopworm::plain {
namespace {

/// Puts those above `leg` first.
void count_on_from(Leg leg, std::vector<Leg>& legs) {
  std::rotate(legs.begin(), std::ranges::upper_bound(legs, leg), legs.end());
}

}  // namespace

bool Worm::Run::pays(Hazard hazard) {
  const Hazard due = paid + std::max<Hazard>(hazard, 0);
  paid = std::min(due, budget);
  return due <= budget;
}

double Worm::Run::control() const { return surprises - static_cast<double>(paid) * hazard_unit; }

/// For the control of growth: the chance to stop behind the exit, less its mean over the free legs,
/// in whole units. Only where the engine looks, and never across a face of the box.
std::int64_t Worm::excess_risk(const Visit& visit, Leg exit) {
  const unsigned degree = torus_.degree(visit.site);
  if (!is_even_ || is_spin_ || point_.lattice.dimension() != 3 || (degree != 4 && degree != 6))
    return 0;
  const auto goes_on = [&](std::size_t others) {
    const double free = degree - 1 - 2 * static_cast<double>(others);
    return std::clamp(passage_ratio(others) * (free * point_.x), 0.0, 1.0);
  };
  const auto risk = [&](Leg leg) -> std::int64_t {
    const Site next = torus_.neighbor(visit.site, leg);
    if (next != visit.site + torus_.step(torus_.kind_of(visit.site), leg)) return 0;
    return std::llround(0x1p16 * (goes_on(0) - goes_on(strands_.ranks(next).size())));
  };
  std::int64_t sum = 0;
  for (const Leg leg : free_legs(visit)) sum += risk(exit) - risk(leg);
  return sum;
}

/// Whether the run's budget decides, and not a toss. The engine's byte holds seven ranks, and
/// tells neither which legs are taken nor where the tail is.
bool Worm::is_tabulated(const Visit& visit) const {
  const std::set<unsigned>& ranks = strands_.ranks(visit.site);
  if (visit.entry == nowhere || (!ranks.empty() && *ranks.rbegin() >= 7)) return false;
  return visit.others.size() < (is_spin_ ? 7 : 1);
}

/// Not if the head is sure to go on wherever a budget would decide.
bool Worm::draws_growth_budget() const {
  if (!is_even_) return true;
  const double exits = point_.lattice.largest_degree() - (is_spin_ ? 0 : 1);
  return general::logarithm(passage_ratio(is_spin_ ? 6 : 0)) +
             general::logarithm(exits * point_.x) <
         0;
}

/// Σ x_e over unequal free legs, rounded as the whole less those taken. Empty if few are free.
std::optional<double> Worm::weight_by_difference(const Visit& visit) {
  if (is_even_ || is_spin_) return std::nullopt;
  double taken = 0;
  for (auto rank = visit.others.rbegin(); rank != visit.others.rend(); ++rank) {
    const Passage other = *strands_.find(visit.site, *rank).second;
    taken += leg_weight(visit.site, other.entry) + leg_weight(visit.site, other.exit);
  }
  taken += leg_weight(visit.site, visit.entry);
  const double whole = total_weight(visit.site, all_legs(visit.site));
  return taken < 0.875 * whole ? std::optional(whole - taken) : std::nullopt;
}

/// In proportion to x_e, by trial and error.
Leg Worm::any_of(Site site, const std::vector<Leg>& legs) {
  while (true) {
    const Leg leg = is_even_ ? static_cast<Leg>(random_.below(torus_.degree(site)))
                             : tables_.any_step(site, random_)->leg;
    if (std::ranges::find(legs, leg) != legs.end()) return leg;
  }
}

/// A free leg in proportion to x_e, for a growing head that has paid.
Leg Worm::onward_exit(const Visit& visit, std::uint64_t& word) {
  std::vector<Leg> legs = free_legs(visit);
  if (!is_even_) return any_of(visit.site, legs);
  if (!is_spin_) count_on_from(visit.entry, legs);
  const auto [choice, rest] = Generator::split(word, legs.size());
  word = rest;
  return legs[choice];
}

/// The same after a toss. Among equal legs it avoids `old_exit`, unless no other is free.
Leg Worm::tossed_exit(const Visit& visit, std::optional<Leg> old_exit) {
  std::vector<Leg> legs = free_legs(visit);
  if (is_even_ && old_exit && legs.size() > 1) std::erase(legs, *old_exit);
  if (is_even_ || is_spin_ || weight_by_difference(visit)) return any_of(visit.site, legs);
  double left = random_.uniform() * total_weight(visit.site, legs);
  for (const Leg leg : legs) {
    left -= leg_weight(visit.site, leg);
    if (left < 0) return leg;
  }
  return legs.back();
}

/// For an erasing head that stops: another of equal free legs, or any in proportion to x_e.
Leg Worm::new_exit(const Visit& visit, Leg old_exit, bool is_tossed) {
  if (is_tossed && !is_spin_) return tossed_exit(visit, old_exit);
  std::vector<Leg> legs = free_legs(visit);
  if (!is_even_) return any_of(visit.site, legs);
  std::erase(legs, old_exit);
  count_on_from(old_exit, legs);
  return legs[random_.below(legs.size())];
}

}  // namespace loopworm::plain
