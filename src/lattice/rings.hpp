// The rings that plaquette moves flip, as sequences of legs from a site.
#pragma once

#include <vector>

#include "lattice/lattice.hpp"

namespace loopworm {

using Ring = std::vector<Leg>;

/// The rings of this length through a site of the infinite lattice, each once.
std::vector<Ring> rings_through(const Geometry& geometry, const Coordinates& site,
                                std::size_t length);
std::vector<Ring> shortest_rings_through(const Geometry& geometry, const Coordinates& site);

/// Rings that wind once along one axis of the torus, by repeating a shortest motif.
std::vector<Ring> winding_rings_through(const Lattice& lattice, const Coordinates& site);

}  // namespace loopworm
