// From a list of edges to each site's links, refusing whatever is no lattice.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

Coordinates shifted(const Coordinates& cell, const Coordinates& offset);

/// The same edge from its other end.
Edge reversed(const Edge& edge);

/// By (from, to, offset).
bool edge_precedes(const Edge& a, const Edge& b);

/// Each edge once, in the direction and the order of rising (from, to, offset), without those whose
/// J is 0. Throws InvalidCell unless they make a connected, periodic graph within the limits.
std::vector<Edge> checked_edges(const CellDescription& description,
                                const std::vector<std::string>& labels);

/// The same list for given links, with every J equal to 1.
std::vector<Edge> sorted_edges(const std::vector<Links>& links);

/// Legs rise with the (site, offset) of their far ends. Each edge is listed once.
std::vector<Links> links_of_edges(std::span<const Edge> edges);

/// The largest |J|.
double strongest_of(std::span<const Edge> edges);

/// For messages: "site 3", or "site" and its label if there are labels.
std::string site_name(int site, const std::vector<std::string>& labels);

/// For messages: "the edge from site 0 to site 1 at (1, 0)".
std::string edge_name(const Edge& edge, int dimension, const std::vector<std::string>& labels);

/// For messages: "(1, 0)".
std::string offset_name(const Coordinates& offset, int dimension);

}  // namespace loopworm
