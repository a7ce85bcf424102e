// Places a periodic graph in space.
#pragma once

#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// In units of the cell's vectors: each site at the mean of its neighbours, and site 0 at the
/// origin.
std::vector<Position> barycentric_positions(const std::vector<Links>& links);

/// The vectors with which the edges favour no direction, and have a mean square length of 1.
std::vector<Position> isotropic_vectors(int dimension, const std::vector<Edge>& edges,
                                        const std::vector<Position>& positions);

/// As drawn: by the description's `vectors` and `sites`, which must be there.
double drawn_length(const CellDescription& cell, const Edge& edge);

/// Whether the vectors, one for each axis, span a cell that is not flat.
bool are_independent(const std::vector<Position>& vectors);

}  // namespace loopworm
