// The rings that plaquette moves flip, as sequences of legs from a site.
#pragma once

#include <cstddef>
#include <vector>

#include "lattice/lattice.hpp"

namespace loopworm {

using Ring = std::vector<Leg>;
/// By the kind of the site where they start. A ring closes on the torus from every such site.
using RingsByKind = std::vector<std::vector<Ring>>;

/// The rings of this length through a site of the infinite lattice, each once.
std::vector<Ring> rings_through(const UnitCell& cell, int kind, std::size_t length);

struct RingMoves {
  /// Their flips reach every configuration whose winding numbers are all even.
  RingsByKind local;
  /// With these too, they reach every configuration.
  RingsByKind winding;
};

/// Unless the cell is a classic one, the search is fit for tori of up to this many sites.
inline constexpr double most_sites_for_rings = 8192;

RingMoves ring_moves(const Lattice& lattice);

}  // namespace loopworm
