#include "chain/engines/directed/leg_worm.hpp"

namespace loopworm {

LegWorm::LegWorm(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
    : bonds_(bonds),
      recorder_(recorder),
      has_colors_(settings.recolor_every > 0),
      rules_(has_colors_ ? 1 : settings.point.n, settings.point.x),
      chi_(settings.point.n, settings.point.x, recorder) {
  // Each measurement traces all the loops.
  if (has_colors_) recorder.set_open_period(bonds.lattice().sites() / 2);
}

void LegWorm::update(Generator& random, Heartbeat& heartbeat) {
  const Lattice& lattice = bonds_.lattice();
  ++returns_;
  heartbeat.count(8);
  const std::uint64_t half_edge = random.below(3 * std::uint64_t{lattice.sites()});
  outside_ = lattice.site_at(static_cast<std::uint32_t>(half_edge / 3));
  outside_leg_ = half_edge % 3;
  site_ = first_ = bonds_.neighbor(outside_, outside_leg_);
  leg_ = first_leg_ = lattice.arrival(outside_, outside_leg_);
  has_moved_ = false;

  Phase phase = Phase::growing;
  if (bonds_.has(site_, leg_)) {
    if (!rules_.open.holds(random()) || bonds_.is_blue(site_)) return;
    std::swap(first_, outside_);
    std::swap(first_leg_, outside_leg_);
    phase = Phase::erasing;
  }
  controls_ = {};
  while (phase != Phase::closed) {
    const std::uint64_t before = passages_;
    phase = phase == Phase::growing ? grow(random) : erase(random, heartbeat);
    heartbeat.count(4 * (passages_ - before));
  }
  recorder_.add(controls_);
}

void LegWorm::record() {
  chi_.record(std::exchange(pairs_, {}), static_cast<double>(std::exchange(returns_, 0)),
              std::exchange(occupied_, 0), recorder_);
  recorder_.hits(std::exchange(passages_, 0));
}

LegWorm::Phase LegWorm::grow(Generator& random) {
  std::uint64_t allowed = rules_.growth(random, bonds_.lattice().sites());
  std::uint64_t turns = random();
  for (unsigned used = 0; allowed > 0 && bonds_.legs(site_) == 0;) {
    const Leg exit = turn(leg_, turns >> used & 1U);
    const bool crosses = bonds_.crosses(site_, exit) != 0;
    pass(exit, plain_defect);
    ++occupied_;
    if (--allowed > 0 && (++used == 64 || crosses)) {
      turns = random();
      used = 0;
    }
  }
  if (has_moved_ && on_tail_edge()) {
    if (rules_.close.holds(random())) return Phase::closed;
    site_ = outside_;
    leg_ = outside_leg_;
    return Phase::erasing;
  }
  if (bonds_.legs(site_) != 0) return meet(random());
  pass(leg_, plain_defect);
  return on_tail_edge() ? Phase::closed : Phase::erasing;
}

LegWorm::Phase LegWorm::erase(Generator& random, Heartbeat& heartbeat) {
  // With colours the path's length is not known without tracing it.
  const std::int64_t path = has_colors_ ? 0 : std::ssize(open_path());
  std::int64_t passages = 0;
  for (auto left = rules_.erasure(random, bonds_.lattice().sites()); left > 0; --left) {
    offer_open_state(heartbeat);
    pass(bonds_.onward(site_, leg_), plain_defect);
    --occupied_;
    ++passages;
    if (!on_tail_edge()) continue;
    controls_.erasure(false, passages, rules_.erasure_end_chance, path);
    return Phase::closed;
  }
  offer_open_state(heartbeat);
  pass(3 - leg_ - bonds_.onward(site_, leg_), plain_defect);
  controls_.erasure(true, passages + 1, rules_.erasure_end_chance, path);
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
  } else if (!has_colors_) {
    const Strand strand = follow_strand(exit);
    if (strand.end == StrandEnd::same_site) {
      const bool absorbs = rules_.absorb.holds(word);
      controls_.reconnection(absorbs, rules_.absorb_chance, strand.sites);
      if (!absorbs) exit = leg_;
    } else {
      const bool cuts = rules_.cut.holds(word);
      const bool leads_to_tail = strand.end == StrandEnd::tail;
      controls_.reconnection(cuts, rules_.cut_chance,
                             (leads_to_tail ? follow_strand(other) : strand).sites);
      // Leaving towards the tail is what cuts off a loop.
      if (leads_to_tail != cuts) exit = other;
    }
  }
  pass(exit, meeting_defect);
  return on_tail_edge() ? Phase::closed : Phase::erasing;
}

LegWorm::Strand LegWorm::follow_strand(Leg leg) const {
  Site site = site_;
  for (std::int64_t sites = 1;; ++sites) {
    const Site next = bonds_.neighbor(site, leg);
    const Leg entry = bonds_.lattice().arrival(site, leg);
    if (next == site_ && entry == leg_) return {StrandEnd::head, sites};
    if (site == first_ && leg == first_leg_) return {StrandEnd::tail, sites};
    if (next == site_) return {StrandEnd::same_site, sites};
    bonds_.follow(site, leg);
  }
}

void LegWorm::pass(Leg exit, Defect defect) {
  const Defect outside_defect = bonds_.legs(outside_) != 0 ? meeting_defect : plain_defect;
  ++passages_;
  if (site_ != first_) pairs_[defect + plain_defect] += StateSum::of(occupied_);
  if (site_ != outside_) pairs_[defect + outside_defect] += StateSum::of(occupied_);
  bonds_[site_] ^= (1U << leg_) ^ (1U << exit);
  leg_ = bonds_.lattice().arrival(site_, exit);
  site_ = bonds_.neighbor(site_, exit);
  has_moved_ = true;
}

std::vector<std::pair<Site, Leg>> LegWorm::open_path() const {
  std::vector<std::pair<Site, Leg>> path = {{site_, bonds_.onward(site_, leg_)}};
  for (auto [site, leg] = path.back(); site != first_; path.emplace_back(site, leg)) {
    bonds_.follow(site, leg);
  }
  return path;
}

void LegWorm::offer_open_state(Heartbeat& heartbeat) {
  if (recorder_.next_open() == 0) [[unlikely]] {
    const Lattice& lattice = bonds_.lattice();
    const auto path = open_path();
    Shift to_tail;
    std::vector<std::uint8_t> lifted;
    for (const auto& [site, leg] : path) {
      to_tail += lattice.shift(site, leg);
      lifted.push_back(bonds_[site]);
      bonds_[site] &= ~Bonds::leg_bits;
    }
    const LoopCensus loops = bonds_.measure(heartbeat);
    for (std::size_t i = 0; i < path.size(); ++i) bonds_[path[i].first] = lifted[i];
    recorder_.open({loops.bonds + path.size(), path.size(),
                    lattice.separation(lattice.midpoint(outside_, outside_leg_), -to_tail,
                                       lattice.midpoint(site_, leg_)),
                    loops.squared_windings});
  }
  recorder_.skip_open(1);
}

}  // namespace loopworm
