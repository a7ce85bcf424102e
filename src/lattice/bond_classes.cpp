#include "lattice/bond_classes.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "lattice/embedding.hpp"

namespace loopworm {

std::vector<BondShell> bond_shells(const CellDescription& cell) {
  std::vector<std::pair<double, std::size_t>> lengths;
  for (const Edge& edge : cell.edges)
    lengths.emplace_back(drawn_length(cell, edge), lengths.size());
  std::sort(lengths.begin(), lengths.end());
  std::vector<BondShell> shells;
  double shortest = 0;
  for (const auto& [length, position] : lengths) {
    if (shells.empty() || length > 1.005 * shortest + 1e-12 * lengths.back().first) {
      shells.emplace_back();
      shortest = length;
    }
    shells.back().length = length;
    shells.back().edges.push_back(cell.edges[position]);
  }
  return shells;
}

std::vector<BondClass> bond_classes(const UnitCell& cell) {
  std::vector<BondClass> classes;
  int number = 0;
  for (const BondShell& shell : bond_shells(cell.description())) {
    std::map<double, int, std::greater<>> counts;
    for (const Edge& edge : shell.edges) ++counts[edge.coupling];
    ++number;
    for (const auto& [coupling, count] : counts) {
      classes.push_back({number, shell.length, coupling, count});
    }
  }
  return classes;
}

bool has_given_lengths(const UnitCell& cell) {
  const CellDescription& drawn = cell.description();
  return drawn.sites != cell.positions() ||
         drawn.vectors != isotropic_vectors(drawn.dimension, drawn.edges, cell.positions());
}

}  // namespace loopworm
