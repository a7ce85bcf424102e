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

}  // namespace

std::vector<LatticeMistake> remarks_on_edges(const CellListing& listing, const UnitCell& cell) {
  std::vector<LatticeMistake> remarks;
  if (const auto remark = remark_on_zeros(listing)) remarks.push_back(*remark);
  const CellDescription& given = listing.description;
  const bool has_positions = !given.vectors.empty() && (!given.sites.empty() || cell.sites() == 1);
  if (!has_positions || !has_given_lengths(cell)) return remarks;
  if (const auto remark = remark_on_lengths(listing, cell)) remarks.push_back(*remark);
  return remarks;
}

}  // namespace loopworm
