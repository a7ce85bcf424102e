#include "chain/engines/directed/leg_worm.hpp"

#include <utility>

namespace loopworm {

LegWorm::LegWorm(const ChainSettings& settings, Bonds& bonds, Meetings meetings)
    : bonds_(bonds),
      meetings_(meetings),
      rules_(meetings == Meetings::trace ? settings.point.n : 1, settings.point.x),
      chi_(settings.point.n, settings.point.x) {}

void LegWorm::update(Generator& random, Heartbeat& heartbeat) {
  ++returns_;
  heartbeat.count(8);
  const std::uint64_t half_edge = random.below(3 * std::uint64_t{bonds_.lattice().sites()});
  leg_ = tail_leg_ = half_edge % 3;
  outside_ = bonds_.lattice().site_at(static_cast<std::uint32_t>(half_edge / 3));
  site_ = first_ = bonds_.neighbor(outside_, leg_);
  has_moved_ = false;

  Phase phase = Phase::growing;
  if (bonds_.has(site_, leg_)) {
    if (!rules_.open.holds(random()) || bonds_.is_blue(site_)) return;
    std::swap(first_, outside_);
    phase = Phase::erasing;
  }
  while (phase != Phase::closed) {
    const std::uint64_t before = tally_.passages;
    phase = phase == Phase::growing ? grow(random) : erase(random);
    heartbeat.count(4 * (tally_.passages - before));
  }
}

void LegWorm::record(Recorder& recorder) {
  recorder.value(Column::chi, Column::chi_sq, chi_(tally_, static_cast<double>(returns_)));
  recorder.hits(tally_.passages);
  tally_ = {};
  returns_ = 0;
}

LegWorm::Phase LegWorm::grow(Generator& random) {
  std::uint64_t allowed = rules_.growth(random, bonds_.lattice().sites());
  std::uint64_t turns = random();
  for (unsigned used = 0; allowed > 0 && bonds_.legs(site_) == 0;) {
    const Leg exit = turn(leg_, turns >> used & 1U);
    const bool crosses = bonds_.crosses(site_, exit) != 0;
    pass(exit, plain_defect);
    if (--allowed > 0 && (++used == 64 || crosses)) {
      turns = random();
      used = 0;
    }
  }
  if (has_moved_ && on_tail_edge()) {
    if (rules_.close.holds(random())) return Phase::closed;
    site_ = outside_;
    return Phase::erasing;
  }
  if (bonds_.legs(site_) != 0) return meet(random());
  pass(leg_, plain_defect);
  return on_tail_edge() ? Phase::closed : Phase::erasing;
}

LegWorm::Phase LegWorm::erase(Generator& random) {
  for (auto left = rules_.erasure(random, bonds_.lattice().sites()); left > 0; --left) {
    pass(bonds_.onward(site_, leg_), plain_defect);
    if (on_tail_edge()) return Phase::closed;
  }
  pass(3 - leg_ - bonds_.onward(site_, leg_), plain_defect);
  return Phase::growing;
}

LegWorm::Phase LegWorm::meet(std::uint64_t word) {
  Leg exit = turn(leg_, 0);
  Leg other = turn(leg_, 1);
  const bool to_lower_site = (word & 1U) != 0;
  if ((bonds_.neighbor(site_, exit) < bonds_.neighbor(site_, other)) != to_lower_site) {
    std::swap(exit, other);
  }
  if (bonds_.is_blue(site_)) {
    exit = leg_;
  } else if (meetings_ == Meetings::trace) {
    const StrandEnd end = follow_strand(exit);
    if (end == StrandEnd::same_site) {
      if (!rules_.absorb.holds(word)) exit = leg_;
    } else if ((end == StrandEnd::tail) != rules_.cut.holds(word)) {
      // Leaving towards the tail is what cuts off a loop.
      exit = other;
    }
  }
  pass(exit, meeting_defect);
  return on_tail_edge() ? Phase::closed : Phase::erasing;
}

LegWorm::StrandEnd LegWorm::follow_strand(Leg leg) const {
  for (Site site = bonds_.neighbor(site_, leg);; site = bonds_.neighbor(site, leg)) {
    if (!bonds_.has(site, leg)) return site == site_ ? StrandEnd::head : StrandEnd::tail;
    if (site == site_) return StrandEnd::same_site;
    leg = bonds_.onward(site, leg);
  }
}

void LegWorm::pass(Leg exit, Defect defect) {
  const Defect outside_defect = bonds_.legs(outside_) != 0 ? meeting_defect : plain_defect;
  ++tally_.passages;
  if (site_ != first_) ++tally_.pairs[defect + plain_defect];
  if (site_ != outside_) ++tally_.pairs[defect + outside_defect];
  bonds_[site_] ^= (1U << leg_) ^ (1U << exit);
  site_ = bonds_.neighbor(site_, exit);
  leg_ = exit;
  has_moved_ = true;
}

}  // namespace loopworm
