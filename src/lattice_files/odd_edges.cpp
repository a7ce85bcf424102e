#include "lattice_files/odd_edges.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "lattice/bond_classes.hpp"
#include "lattice/cell_graph.hpp"
#include "lattice/embedding.hpp"

namespace loopworm {
namespace {

std::optional<LatticeMistake> remark_on_zeros(const CellListing& listing) {
  const std::vector<Edge>& edges = listing.description.edges;
  const auto is_zero = [](const Edge& edge) { return edge.coupling == 0; };
  const auto zeros = std::ranges::count_if(edges, is_zero);
  if (zeros == 0) return std::nullopt;
  return LatticeMistake{
      listing.edge_lines[std::ranges::find_if(edges, is_zero) - edges.begin()],
      zeros == 1 ? "an edge has J = 0, which is no bond, and is left out."
                 : fmt::format("{} edges have J = 0, which is no bond, and are left out.", zeros)};
}

/// Odd edges are over 1.2 times as long as the median of their J, and at most a third of them.
std::optional<LatticeMistake> remark_on_lengths(const CellListing& listing, const UnitCell& cell) {
  const std::vector<Edge>& edges = listing.description.edges;
  std::map<double, std::vector<std::pair<double, std::size_t>>> by_coupling;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (edges[i].coupling == 0) continue;
    by_coupling[edges[i].coupling].emplace_back(drawn_length(cell.description(), edges[i]), i);
  }
  for (auto& [coupling, lengths] : by_coupling) {
    std::sort(lengths.begin(), lengths.end());
    const double usual = lengths[(lengths.size() - 1) / 2].first;
    const auto odd =
        std::ranges::count_if(lengths, [&](const auto& one) { return one.first > 1.2 * usual; });
    if (odd == 0 || 3 * odd > std::ssize(lengths) || usual == 0) continue;
    const auto [length, position] = lengths.back();
    return LatticeMistake{
        listing.edge_lines[position],
        fmt::format("by the file's positions {} is {:.3g} times as long as most bonds{}{}. Check "
                    "its sites and its offset, unless that is meant.",
                    edge_name(edges[position], cell.dimension(), listing.labels), length / usual,
                    by_coupling.size() > 1 ? " of its J" : "",
                    odd > 1 ? fmt::format(", and the longest of {} such edges", odd) : "")};
  }
  return std::nullopt;
}

/// The pairs of sites that no edge joins, in the cells around those that the edges reach. None if
/// there would be millions.
std::vector<Edge> absent_edges(const UnitCell& cell, std::vector<Edge> listed) {
  Coordinates widths = {1, 1, 1};
  for (int axis = 0; axis < cell.dimension(); ++axis) widths[axis] = 2 * cell.reach()[axis] + 3;
  const int cells = widths[0] * widths[1] * widths[2];
  if (static_cast<double>(cells) * cell.sites() * cell.sites() > 1e6) return {};
  for (Edge& edge : listed) edge = std::min(edge, reversed(edge), edge_precedes);
  std::sort(listed.begin(), listed.end(), edge_precedes);
  std::vector<Edge> absent;
  for (int code = 0; code < cells; ++code) {
    const Coordinates offset = {code % widths[0] - widths[0] / 2,
                                code / widths[0] % widths[1] - widths[1] / 2,
                                code / (widths[0] * widths[1]) - widths[2] / 2};
    for (int pair = 0; pair < cell.sites() * cell.sites(); ++pair) {
      const Edge edge{pair / cell.sites(), pair % cell.sites(), offset};
      if (!edge_precedes(edge, reversed(edge))) continue;
      if (!std::binary_search(listed.begin(), listed.end(), edge, edge_precedes))
        absent.push_back(edge);
    }
  }
  return absent;
}

/// A shell has a gap if edges join most of its pairs of sites, at least two thirds, but not all.
std::optional<LatticeMistake> remark_on_gaps(const CellListing& listing, const UnitCell& cell) {
  CellDescription pairs = cell.description();
  for (Edge edge : absent_edges(cell, listing.description.edges)) {
    edge.coupling = 0;
    pairs.edges.push_back(edge);
  }
  const auto is_absent = [](const Edge& edge) { return edge.coupling == 0; };
  for (const auto& [length, edges] : bond_shells(pairs)) {
    const auto absent = std::ranges::count_if(edges, is_absent);
    if (absent == 0 || 3 * absent > std::ssize(edges)) continue;
    return LatticeMistake{
        0, fmt::format(
               "by the file's positions {} pairs of sites lie {:.4g} apart, but only {} have "
               "an edge. Add {}{}, unless that is meant.",
               edges.size(), length, std::ssize(edges) - absent,
               edge_name(*std::ranges::find_if(edges, is_absent), cell.dimension(), listing.labels),
               absent > 1 ? fmt::format(" and {} more", absent - 1) : "")};
  }
  return std::nullopt;
}

}  // namespace

std::vector<LatticeMistake> remarks_on_edges(const CellListing& listing, const UnitCell& cell) {
  std::vector<LatticeMistake> remarks;
  if (const auto remark = remark_on_zeros(listing)) remarks.push_back(*remark);
  const CellDescription& given = listing.description;
  const bool has_positions = !given.vectors.empty() && (!given.sites.empty() || cell.sites() == 1);
  if (!has_positions || !has_given_lengths(cell)) return remarks;
  if (const auto remark = remark_on_lengths(listing, cell)) remarks.push_back(*remark);
  if (const auto remark = remark_on_gaps(listing, cell)) remarks.push_back(*remark);
  return remarks;
}

}  // namespace loopworm
