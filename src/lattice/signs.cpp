#include "lattice/signs.hpp"

#include <numeric>
#include <vector>

namespace loopworm {
namespace {

/// Whether flips exist that change sign from cell to cell along the axes of period 2, and only
/// there. Element 2 s + f of a union-find says "site s has the flip f".
bool has_flips(std::span<const Edge> edges, int sites, const Coordinates& period) {
  std::vector<int> parents(2 * static_cast<std::size_t>(sites));
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](int element) {
    while (parents[element] != element) element = parents[element] = parents[parents[element]];
    return element;
  };
  for (const Edge& edge : edges) {
    int differs = edge.coupling < 0 ? 1 : 0;
    for (int axis = 0; axis < 3; ++axis) differs ^= edge.offset[axis] & (period[axis] - 1);
    for (const int flip : {0, 1}) {
      const int near = root(2 * edge.from + flip);
      parents[near] = root(2 * edge.to + (flip ^ differs));
    }
    if (root(2 * edge.from) == root(2 * edge.from + 1)) return false;
  }
  return true;
}

}  // namespace

// On a connected lattice the flips are unique up to their overall sign. So a translation by one
// cell keeps them or reverses them all, which leaves eight cases.
std::optional<Coordinates> period_of_flips(std::span<const Edge> edges, int sites) {
  for (int axes = 0; axes < 8; ++axes) {
    const Coordinates period = {1 + (axes & 1), 1 + (axes >> 1 & 1), 1 + (axes >> 2)};
    if (has_flips(edges, sites, period)) return period;
  }
  return std::nullopt;
}

}  // namespace loopworm
