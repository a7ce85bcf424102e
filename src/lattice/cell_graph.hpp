// From a list of edges to each site's three links, refusing whatever is no lattice.
#pragma once

#include <string>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

Coordinates shifted(const Coordinates& cell, const Coordinates& offset);

/// The same edge from its other end.
Edge reversed(const Edge& edge);

/// Legs rise with the (site, offset) of their far ends. Throws InvalidCell unless the edges make a
/// connected, periodic, 3-regular graph within the limits.
std::vector<Links> checked_links(const CellDescription& description,
                                 const std::vector<std::string>& labels);

/// Each edge once, in the direction and the order of rising (from, to, offset).
std::vector<Edge> sorted_edges(const std::vector<Links>& links);

}  // namespace loopworm
