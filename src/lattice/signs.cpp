#include "lattice/signs.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

namespace loopworm {
namespace {

/// How many of the edges, from the first on, allow flips that change sign from cell to cell along
/// the axes of period 2, and only there. Element 2 s + f of a union-find says "site s has the flip
/// f".
std::size_t satisfied_edges(std::span<const Edge> edges, int sites, const Coordinates& period) {
  std::vector<int> parents(2 * static_cast<std::size_t>(sites));
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](int element) {
    while (parents[element] != element) element = parents[element] = parents[parents[element]];
    return element;
  };
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const Edge& edge = edges[i];
    int differs = edge.coupling < 0 ? 1 : 0;
    for (int axis = 0; axis < 3; ++axis) differs ^= edge.offset[axis] & (period[axis] - 1);
    for (const int flip : {0, 1}) {
      const int near = root(2 * edge.from + flip);
      parents[near] = root(2 * edge.to + (flip ^ differs));
    }
    if (root(2 * edge.from) == root(2 * edge.from + 1)) return i;
  }
  return edges.size();
}

/// On a connected lattice the flips are unique up to their overall sign. So a translation by one
/// cell keeps them or reverses them all, which leaves these cases.
constexpr std::array<Coordinates, 8> flip_periods = {
    {{1, 1, 1}, {2, 1, 1}, {1, 2, 1}, {2, 2, 1}, {1, 1, 2}, {2, 1, 2}, {1, 2, 2}, {2, 2, 2}}};

}  // namespace

std::optional<Coordinates> period_of_flips(std::span<const Edge> edges, int sites) {
  for (const Coordinates& period : flip_periods) {
    if (satisfied_edges(edges, sites, period) == edges.size()) return period;
  }
  return std::nullopt;
}

int site_near_frustration(std::span<const Edge> edges, int sites) {
  std::size_t most = 0;
  for (const Coordinates& period : flip_periods) {
    most = std::max(most, satisfied_edges(edges, sites, period));
  }
  return edges[most].from;
}

}  // namespace loopworm
