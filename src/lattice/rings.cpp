#include "lattice/rings.hpp"

#include <algorithm>

namespace loopworm {
namespace {

/// The self-avoiding routes of this length between two sites, which may be the same.
std::vector<Ring> routes_between(const Geometry& geometry, const Coordinates& from,
                                 const Coordinates& to, std::size_t length) {
  std::vector<Ring> routes;
  Ring legs;
  std::vector<Coordinates> visited;
  for (std::size_t choice = 0; choice < std::size_t{3} << (length - 1); ++choice) {
    legs.assign(1, static_cast<Leg>(choice % 3));
    for (std::size_t turns = choice / 3; legs.size() < length; turns /= 2) {
      legs.push_back(turn(legs.back(), turns % 2));
    }
    visited.clear();
    Coordinates place = from;
    for (const Leg leg : legs) {
      if (std::find(visited.begin(), visited.end(), place) != visited.end()) break;
      visited.push_back(place);
      const Coordinates move = geometry.step(place, leg);
      for (int axis = 0; axis < 3; ++axis) place[axis] += move[axis];
    }
    if (visited.size() == length && place == to) routes.push_back(legs);
  }
  return routes;
}

}  // namespace

std::vector<Ring> rings_through(const Geometry& geometry, const Coordinates& site,
                                std::size_t length) {
  std::vector<Ring> rings = routes_between(geometry, site, site, length);
  std::erase_if(rings, [](const Ring& ring) { return ring.front() > ring.back(); });
  return rings;
}

std::vector<Ring> shortest_rings_through(const Geometry& geometry, const Coordinates& site) {
  std::vector<Ring> rings;
  for (std::size_t length = 3; rings.empty(); ++length) {
    rings = rings_through(geometry, site, length);
  }
  return rings;
}

std::vector<Ring> winding_rings_through(const Lattice& lattice, const Coordinates& site) {
  std::vector<Ring> rings;
  for (int axis = 0; axis < lattice.geometry().dimension; ++axis) {
    Coordinates next_period = site;
    next_period[axis] += 2;
    std::vector<Ring> motifs;
    for (std::size_t length = 2; motifs.empty(); ++length) {
      motifs = routes_between(lattice.geometry(), site, next_period, length);
    }
    for (const Ring& motif : motifs) {
      Ring& ring = rings.emplace_back();
      for (int period = 0; period < lattice.extent()[axis] / 2; ++period) {
        ring.insert(ring.end(), motif.begin(), motif.end());
      }
    }
  }
  return rings;
}

}  // namespace loopworm
