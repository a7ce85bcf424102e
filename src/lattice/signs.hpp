// Whether flipping some spins of the infinite lattice makes every coupling positive.
#pragma once

#include <optional>
#include <span>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// After how many cells the flips repeat along each axis: 1 or 2. None if the couplings are
/// frustrated. The edges must make a connected lattice.
std::optional<Coordinates> period_of_flips(std::span<const Edge> edges, int sites);

/// Of frustrated couplings: an end of the first edge that, with those before it, allows no flips.
int site_near_frustration(std::span<const Edge> edges, int sites);

}  // namespace loopworm
