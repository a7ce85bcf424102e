// Tori that are small enough for exact sums, and points on them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chain/chain_point.hpp"

namespace loopworm::reference {

/// Two sites, each joined to `side`² images of the other. Their couplings fall from 1 to `weakest`.
inline UnitCell crowded_cell(const std::string& name, int side, double weakest) {
  CellDescription cell = {name, 2};
  const int last = side * side - 1;
  for (int k = 0; k <= last; ++k) {
    const Coordinates offset = {k % side - side / 2, k / side - side / 2};
    cell.edges.push_back({0, 1, offset, 1 - (1 - weakest) * k / last});
  }
  return UnitCell(cell);
}

/// One of these or a built-in lattice. A name that ends in "-J" has unequal couplings.
inline const UnitCell& lattice_named(std::string_view name) {
  static const std::vector<UnitCell> cells = {
      UnitCell({"square-J", 2, {{0, 0, {1, 0}, 2.5}, {0, 0, {0, 1}, 1}}}),
      // An antiferromagnet along one axis.
      UnitCell({"stripes-J", 2, {{0, 0, {1, 0}, 0.5}, {0, 0, {0, 1}, -1}}}),
      UnitCell({"triangular-J", 2, {{0, 0, {1, 0}, 1}, {0, 0, {0, 1}, 0.6}, {0, 0, {1, -1}, 0.3}}}),
      // Chains that are barely coupled.
      UnitCell({"chains-J", 2, {{0, 0, {1, 0}, 1}, {0, 0, {0, 1}, 0.04}, {0, 0, {1, -1}, 0.02}}}),
      UnitCell({"hex", 2, {{0, 1}, {0, 1, {1, 0}}, {0, 1, {0, 1}}}}),
      UnitCell({"hex-J", 2, {{0, 1, {}, 0.7}, {0, 1, {1, 0}, 1}, {0, 1, {0, 1}, 0.4}}}),
      // Sites of 5, 2, 4 and 1 edges.
      UnitCell(
          {"motley", 2, {{0, 1}, {1, 0, {1, 0}}, {0, 2}, {2, 0, {0, 1}}, {2, 0, {1, 1}}, {2, 3}}}),
      UnitCell({"motley-J",
                2,
                {{0, 1, {}, 1},
                 {1, 0, {1, 0}, 0.8},
                 {0, 2, {}, 0.3},
                 {2, 0, {0, 1}, 0.9},
                 {2, 0, {1, 1}, 0.55},
                 {2, 3, {}, 0.7}}}),
      // Sites of 4, 3 and 1 edges.
      UnitCell({"spur-J",
                2,
                {{0, 1, {}, 1}, {0, 1, {1, 0}, 0.7}, {0, 1, {0, 1}, 0.5}, {0, 2, {}, 0.8}}}),
      // The diamond and the simple cubic lattice, on cells of two sites.
      UnitCell(
          {"zincblende", 3, {{0, 1}, {0, 1, {1, 0, 0}}, {0, 1, {0, 1, 0}}, {0, 1, {0, 0, 1}}}}),
      UnitCell({"rocksalt",
                3,
                {{0, 1, {1, 0, 0}},
                 {0, 1, {0, 1, 0}},
                 {0, 1, {0, 0, 1}},
                 {0, 1, {0, 1, 1}},
                 {0, 1, {1, 0, 1}},
                 {0, 1, {1, 1, 0}}}}),
      UnitCell(
          {"cubic-J", 3, {{0, 0, {1, 0, 0}, 1}, {0, 0, {0, 1, 0}, 0.7}, {0, 0, {0, 0, 1}, 0.3}}}),
      crowded_cell("legs36", 6, 1),
      crowded_cell("legs81-J", 9, 0.2),
      crowded_cell("legs225", 15, 1),
  };
  for (const UnitCell& cell : cells) {
    if (cell.name() == name) return cell;
  }
  return built_in_lattice(name);
}

/// A torus, by its cells along each axis.
struct Box {
  const char* lattice;
  Coordinates cells;

  [[nodiscard]] ChainPoint loops(double n, double x, std::optional<double> u = {}) const {
    const UnitCell& cell = lattice_named(lattice);
    const bool is_even = cells[0] == cells[1] && (cell.dimension() == 2 || cells[0] == cells[2]);
    ChainPoint point = {is_even ? cell : cell.with_aspect(cells), "directed", n, x,
                        is_even ? cells[0] : 1};
    point.intersection = u;
    return point;
  }

  [[nodiscard]] ChainPoint spins(double n, double x) const {
    ChainPoint point = loops(n, x);
    point.model = ModelKind::spin;
    return point;
  }
};

}  // namespace loopworm::reference
