#include "lattice/rings.hpp"

#include <algorithm>

#include "lattice/ring_basis.hpp"

namespace loopworm {
namespace {

/// The self-avoiding routes of this length from a site to its image at `target`, or to itself.
std::vector<Ring> routes_to_image(const UnitCell& cell, int kind, const Shift& target,
                                  std::size_t length) {
  using Place = std::pair<int, Shift>;
  std::vector<Ring> routes;
  Ring legs;
  std::vector<Place> visited;
  for (std::size_t choice = 0; choice < std::size_t{3} << (length - 1); ++choice) {
    legs.clear();
    visited.clear();
    Place place = {kind, {}};
    auto leg = static_cast<Leg>(choice % 3);
    for (std::size_t turns = choice / 3; legs.size() < length; turns /= 2) {
      if (std::find(visited.begin(), visited.end(), place) != visited.end()) break;
      visited.push_back(place);
      legs.push_back(leg);
      const Link& link = cell.link(place.first, leg);
      place = {link.site, place.second + Shift{link.offset}};
      leg = turn(link.arrival, turns % 2);
    }
    if (legs.size() == length && place == Place{kind, target}) routes.push_back(legs);
  }
  return routes;
}

std::vector<Ring> shortest_rings_through(const UnitCell& cell, int kind) {
  std::vector<Ring> rings;
  for (std::size_t length = 3; rings.empty(); ++length) rings = rings_through(cell, kind, length);
  return rings;
}

/// Each repeats a shortest route across two sites of the grid, which is one cell.
std::vector<Ring> winding_rings_through(const Lattice& lattice, int kind) {
  std::vector<Ring> rings;
  for (int axis = 0; axis < lattice.dimension(); ++axis) {
    Shift next_cell;
    next_cell.cells[axis] = 1;
    std::vector<Ring> motifs;
    for (std::size_t length = 2; motifs.empty(); ++length) {
      motifs = routes_to_image(lattice.cell(), kind, next_cell, length);
    }
    for (const Ring& motif : motifs) {
      Ring& ring = rings.emplace_back();
      for (int cell = 0; cell < lattice.extent()[axis]; ++cell) {
        ring.insert(ring.end(), motif.begin(), motif.end());
      }
    }
  }
  return rings;
}

}  // namespace

std::vector<Ring> rings_through(const UnitCell& cell, int kind, std::size_t length) {
  std::vector<Ring> rings = routes_to_image(cell, kind, {}, length);
  std::erase_if(rings, [&](const Ring& ring) {
    Link last{kind};
    for (const Leg leg : ring) last = cell.link(last.site, leg);
    return ring.front() > last.arrival;
  });
  return rings;
}

RingMoves ring_moves(const Lattice& lattice) {
  if (!lattice.cell().is_classic()) return ring_basis(lattice);
  RingMoves moves;
  for (int kind = 0; kind < lattice.cell().sites(); ++kind) {
    moves.local.push_back(shortest_rings_through(lattice.cell(), kind));
    moves.winding.push_back(winding_rings_through(lattice, kind));
  }
  return moves;
}

}  // namespace loopworm
