#include "chain/engines/plaquette.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace loopworm {
namespace {

bool passes_a_site_twice(const Lattice& lattice, const RingsByKind& rings) {
  for (unsigned kind = 0; kind < rings.size(); ++kind) {
    for (const Ring& ring : rings[kind]) {
      std::set<Site> passed;
      Site site = lattice.site_in({}, kind);
      for (const Leg leg : ring) {
        if (!passed.insert(site).second) return true;
        site = lattice.neighbor(site, leg);
      }
    }
  }
  return false;
}

/// About one offer for each straight line through the box.
std::uint64_t winding_offers(const Lattice& lattice, int L) {
  const std::uint64_t lines = 2 * std::uint64_t{lattice.sites()} / L;
  return lattice.cell().is_classic() ? lines : std::min<std::uint64_t>(4 * lines, lattice.sites());
}

}  // namespace

LocalPlaquette::LocalPlaquette(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
    : bonds_(bonds),
      recorder_(recorder),
      log_x_(std::log(settings.point.x)),
      log_n_(std::log(settings.point.n)),
      moves_(ring_moves(bonds.lattice())),
      rings_may_overlap_(passes_a_site_twice(lattice(), moves_.local) ||
                         passes_a_site_twice(lattice(), moves_.winding)) {}

void LocalPlaquette::update(Generator& random, Heartbeat& heartbeat) {
  offer_flips(moves_.local, lattice().sites(), random, heartbeat);
}

void LocalPlaquette::record() { recorder_.hits(std::exchange(hits_, 0)); }

void LocalPlaquette::offer_flips(const RingsByKind& rings, std::uint64_t count, Generator& random,
                                 Heartbeat& heartbeat) {
  // Some offers are skipped. Where every flip is accepted, at x = n = 1, a fixed number of flips
  // could reach only half of the configurations.
  const Chance skip(1.0 / 16);
  for (std::uint64_t offer = 0; offer < count; ++offer) {
    const auto [index, word] = random.split(lattice().sites());
    if (skip.holds(word)) continue;
    Site site = lattice().site_at(static_cast<std::uint32_t>(index));
    const std::vector<Ring>& choices = rings[lattice().kind_of(site)];
    if (choices.empty()) continue;
    const Ring& ring = choices[random.below(choices.size())];
    ring_sites_.resize(ring.size());
    for (std::size_t i = 0; i < ring.size(); ++i) {
      ring_sites_[i] = site;
      site = bonds_.neighbor(site, ring[i]);
    }
    offer_flip(ring, std::log(1 - random.uniform()));
    heartbeat.count(4 * (ring.size() + std::exchange(traced_, 0)));
  }
  hits_ += count;
}

void LocalPlaquette::offer_flip(const Ring& ring, double log_toss) {
  const auto is_accepted = [&](int bonds, int loops) {
    return log_toss <= bonds * log_x_ + loops * log_n_;
  };
  if (!rings_may_overlap_) {
    // Exchanging k occupied arcs for the k vacant ones changes the loops by at most k - 1.
    const auto length = static_cast<int>(ring.size());
    int occupied = 0;
    int arcs = 0;
    bool previous = bonds_.has(ring_sites_.back(), ring.back());
    for (int i = 0; i < length; ++i) {
      const bool current = bonds_.has(ring_sites_[i], ring[i]);
      occupied += static_cast<int>(current);
      arcs += static_cast<int>(current && !previous);
      previous = current;
    }
    const int whole_ring = occupied == 0 ? 1 : -1;
    const bool if_most = is_accepted(length - 2 * occupied, arcs == 0 ? whole_ring : arcs - 1);
    const bool if_least = is_accepted(length - 2 * occupied, arcs == 0 ? whole_ring : 1 - arcs);
    if (if_most && if_least) flip(ring);
    if (if_most == if_least) return;
  }
  const auto [bonds_before, loops_before] = loops_on_ring();
  flip(ring);
  const auto [bonds_after, loops_after] = loops_on_ring();
  if (!is_accepted(bonds_after - bonds_before, loops_after - loops_before)) flip(ring);
}

LocalPlaquette::Touched LocalPlaquette::loops_on_ring() {
  Touched touched;
  for (const Site site : ring_sites_) bonds_[site] |= Bonds::mark;
  for (const Site start : ring_sites_) {
    if (bonds_.legs(start) != 0 && (bonds_[start] & Bonds::mark) != 0) {
      ++touched.loops;
      Site site = start;
      Leg leg = std::countr_zero(bonds_.legs(start));
      do {
        bonds_[site] &= ~Bonds::mark;
        bonds_.follow(site, leg);
        ++touched.bonds;
      } while (site != start);
    }
    bonds_[start] &= ~Bonds::mark;
  }
  traced_ += touched.bonds;
  return touched;
}

void LocalPlaquette::flip(const Ring& ring) {
  for (std::size_t i = 0; i < ring.size(); ++i) bonds_.flip_edge(ring_sites_[i], ring[i]);
}

Plaquette::Plaquette(const ChainSettings& settings, Bonds& bonds, Recorder& recorder)
    : LocalPlaquette(settings, bonds, recorder),
      winding_offers_(winding_offers(bonds.lattice(), settings.point.L)) {}

void Plaquette::update(Generator& random, Heartbeat& heartbeat) {
  LocalPlaquette::update(random, heartbeat);
  offer_flips(moves().winding, winding_offers_, random, heartbeat);
}

}  // namespace loopworm
