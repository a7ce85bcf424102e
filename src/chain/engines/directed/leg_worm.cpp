#include "chain/engines/directed/leg_worm.hpp"

#include <utility>
#include <vector>

namespace loopworm {
namespace {

/// A site, and one of its legs.
using HalfEdge = std::pair<Site, Leg>;

/// The sites from the head back to the tail, each with the leg towards the tail.
[[gnu::noinline]] std::vector<HalfEdge> open_path(const Bonds& bonds, HalfEdge head, Site first) {
  std::vector<HalfEdge> path = {{head.first, bonds.onward(head.first, head.second)}};
  for (auto [site, leg] = path.back(); site != first; path.emplace_back(site, leg)) {
    bonds.follow(site, leg);
  }
  return path;
}

[[gnu::noinline]] OpenCensus open_census(Bonds& bonds, HalfEdge head, Site first, HalfEdge outside,
                                         Heartbeat& heartbeat) {
  const Lattice& lattice = bonds.lattice();
  const std::vector<HalfEdge> path = open_path(bonds, head, first);
  Shift to_tail;
  std::vector<std::uint8_t> lifted;
  for (const auto& [site, leg] : path) {
    to_tail += lattice.shift(site, leg);
    lifted.push_back(bonds[site]);
    bonds[site] &= ~Bonds::leg_bits;
  }
  const LoopCensus loops = bonds.measure(heartbeat);
  for (std::size_t i = 0; i < path.size(); ++i) bonds[path[i].first] = lifted[i];
  return {loops.bonds + path.size(), path.size(),
          lattice.separation(lattice.midpoint(outside.first, outside.second), -to_tail,
                             lattice.midpoint(head.first, head.second)),
          loops.squared_windings};
}

}  // namespace

/// One worm. Its state is local to `update`, so that stores of bytes cannot alias it.
class LegWorm::Excursion {
 public:
  Excursion(LegWorm& worm, const Generator& stream, Heartbeat& heartbeat)
      : random(stream),
        tally(worm.tally_),
        bonds_(worm.bonds_),
        recorder_(worm.recorder_),
        rules_(worm.rules_),
        heartbeat_(heartbeat),
        has_colors_(worm.has_colors_) {}

  void run() {
    const Lattice& lattice = bonds_.lattice();
    const std::uint64_t half_edge = random.below(3 * std::uint64_t{lattice.sites()});
    outside_ = lattice.site_at(static_cast<std::uint32_t>(half_edge / 3));
    outside_leg_ = half_edge % 3;
    site_ = first_ = bonds_.neighbor(outside_, outside_leg_);
    leg_ = first_leg_ = lattice.arrival(outside_, outside_leg_);

    Phase phase = Phase::growing;
    if (bonds_.has(site_, leg_)) {
      if (!rules_.open.holds(random()) || bonds_.is_blue(site_)) return;
      std::swap(first_, outside_);
      std::swap(first_leg_, outside_leg_);
      phase = Phase::erasing;
    }
    while (phase != Phase::closed) {
      const std::uint64_t before = tally.passages;
      phase = phase == Phase::growing ? grow() : erase();
      heartbeat_.count(4 * (tally.passages - before));
    }
  }

  Generator random;
  Tally tally;

 private:
  enum class Phase { growing, erasing, closed };
  enum class StrandEnd { same_site, head, tail };
  struct Strand {
    StrandEnd end;
    std::uint64_t sites;  ///< With the one that it was followed from.
  };

  Phase grow() {
    std::uint64_t allowed = rules_.growth(random, bonds_.lattice().sites());
    std::uint64_t turns = random();
    for (unsigned used = 0; allowed > 0 && bonds_.legs(site_) == 0;) {
      const Leg exit = turn(leg_, turns >> used & 1U);
      const bool crosses = bonds_.crosses(site_, exit) != 0;
      pass(exit, plain_defect);
      ++tally.added_sites;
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

  Phase erase() {
    // With colours the path's length is not known without tracing it.
    const std::uint64_t path = has_colors_ ? 0 : open_path(bonds_, {site_, leg_}, first_).size();
    std::uint64_t passages = 0;
    for (auto left = rules_.erasure(random, bonds_.lattice().sites()); left > 0; --left) {
      offer_open_state();
      pass(bonds_.onward(site_, leg_), plain_defect);
      --tally.added_sites;
      ++passages;
      if (!on_tail_edge()) continue;
      recorder_.controls().erasure(false, passages, path);
      return Phase::closed;
    }
    offer_open_state();
    pass(3 - leg_ - bonds_.onward(site_, leg_), plain_defect);
    recorder_.controls().erasure(true, passages + 1, path);
    return Phase::growing;
  }

  Phase meet(std::uint64_t word) {
    const Leg one = turn(leg_, 0);
    const bool takes_one =
        (bonds_.neighbor(site_, one) < bonds_.neighbor(site_, turn(leg_, 1))) == ((word & 1U) != 0);
    Leg exit = turn(leg_, static_cast<unsigned>(!takes_one));
    if (bonds_.is_blue(site_)) {
      exit = leg_;
    } else if (!has_colors_) {
      exit = weighed_exit(exit, word);
    }
    pass(exit, meeting_defect);
    return on_tail_edge() ? Phase::closed : Phase::erasing;
  }

  Leg weighed_exit(Leg exit, std::uint64_t word) {
    const Strand strand = follow_strand(exit);
    if (strand.end == StrandEnd::same_site) {
      const bool absorbs = rules_.absorb.holds(word);
      if (!rules_.always_absorbs) recorder_.controls().reconnection(absorbs, strand.sites);
      return absorbs ? exit : leg_;
    }
    const Leg other = 3 - leg_ - exit;
    const bool cuts = rules_.cut.holds(word);
    const bool leads_to_tail = strand.end == StrandEnd::tail;
    if (!rules_.always_cuts) {
      recorder_.controls().reconnection(cuts,
                                        (leads_to_tail ? follow_strand(other) : strand).sites);
    }
    // Leaving towards the tail is what cuts off a loop.
    return leads_to_tail == cuts ? exit : other;
  }

  [[nodiscard]] Strand follow_strand(Leg leg) const {
    Site site = site_;
    for (std::uint64_t sites = 1;; ++sites) {
      const Site next = bonds_.neighbor(site, leg);
      const Leg entry = bonds_.lattice().arrival(site, leg);
      if (next == site_ && entry == leg_) return {StrandEnd::head, sites};
      if (site == first_ && leg == first_leg_) return {StrandEnd::tail, sites};
      if (next == site_) return {StrandEnd::same_site, sites};
      bonds_.follow(site, leg);
    }
  }

  void pass(Leg exit, Defect defect) {
    const Defect outside_defect = bonds_.legs(outside_) != 0 ? meeting_defect : plain_defect;
    const StateSum state = StateSum::of(tally.added_sites);
    ++tally.passages;
    if (site_ != first_) tally.pairs[defect + plain_defect] += state;
    if (site_ != outside_) tally.pairs[defect + outside_defect] += state;
    const Site next = bonds_.neighbor(site_, exit);
    const Leg entry = bonds_.lattice().arrival(site_, exit);
    bonds_[site_] ^= (1U << leg_) ^ (1U << exit);
    site_ = next;
    leg_ = entry;
    has_moved_ = true;
  }

  /// The head is about to erase a site.
  void offer_open_state() {
    if (recorder_.next_open() == 0) [[unlikely]] {
      recorder_.open(
          open_census(bonds_, {site_, leg_}, first_, {outside_, outside_leg_}, heartbeat_));
    }
    recorder_.skip_open(1);
  }

  [[nodiscard]] bool on_tail_edge() const {
    return (site_ == first_ && leg_ == first_leg_) || (site_ == outside_ && leg_ == outside_leg_);
  }

  Bonds& bonds_;
  Recorder& recorder_;
  const DirectedRules& rules_;
  Heartbeat& heartbeat_;
  bool has_colors_;
  /// The head is about to enter `site_` by `leg_`.
  Site site_ = 0;
  Leg leg_ = 0;
  /// The ends of the tail's edge, and their legs on it.
  Site first_ = 0;
  Site outside_ = 0;
  Leg first_leg_ = 0;
  Leg outside_leg_ = 0;
  bool has_moved_ = false;
};

LegWorm::LegWorm(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
    : bonds_(bonds),
      recorder_(recorder),
      has_colors_(settings.recolor_every > 0),
      rules_(has_colors_ ? 1 : settings.point.n, settings.point.x),
      chi_(settings.point.n, settings.point.x, recorder) {
  // Each measurement traces all the loops.
  if (has_colors_) recorder.set_open_period(bonds.lattice().sites());
  recorder.set_control_chances(rules_.erasure_end_chance, rules_.reconnection_chance);
}

[[gnu::flatten]] void LegWorm::update(Generator& random, Heartbeat& heartbeat) {
  ++returns_;
  heartbeat.count(8);
  Excursion worm(*this, random, heartbeat);
  worm.run();
  random = worm.random;
  tally_ = worm.tally;
}

void LegWorm::record() {
  const Tally tally = std::exchange(tally_, {});
  chi_.record(tally.pairs, static_cast<double>(std::exchange(returns_, 0)), tally.added_sites,
              recorder_);
  recorder_.hits(tally.passages);
}

}  // namespace loopworm
