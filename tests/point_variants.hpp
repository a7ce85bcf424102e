// Points that differ from one another in as little as they can.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chain/chain_point.hpp"

namespace loopworm {

/// A field of a new type needs a line here. All others are covered by being listed.
inline std::vector<double> other_values(double number) { return {number + 0.125}; }
inline std::vector<int> other_values(int number) { return {number + 2}; }
inline std::vector<std::string> other_values(const std::string& /*algorithm*/) { return {"worm"}; }
inline std::vector<ModelKind> other_values(ModelKind /*model*/) { return {ModelKind::spin}; }
inline std::vector<double> other_values(const std::optional<double>& /*unset*/) { return {0, 1}; }

/// Another graph, aspect, coupling, sign, scale and unit.
inline std::vector<UnitCell> other_values(const UnitCell& cell) {
  std::vector<UnitCell> cells = {built_in_lattice("kagome"), cell.with_aspect({1, 2, 1}),
                                 cell.with_aspect({2, 1, 1})};
  const auto add = [&](const std::string& name, double first, double rest,
                       const std::string& unit) {
    CellDescription description = cell.description();
    description.name = name;
    description.unit = unit;
    for (Edge& edge : description.edges) edge.coupling = rest;
    description.edges.front().coupling = first;
    cells.emplace_back(description);
  };
  add("weak", 0.5, 1, "");
  add("staggered", -1, -1, "");
  add("strong", 2, 2, "");
  add("in-kelvin", 1, 1, "K");
  return cells;
}

/// The Ising model on `square` first, and then its neighbours in each field.
inline std::vector<ChainPoint> point_variants() {
  const ChainPoint base("square", "directed", 1, 0.25, 4);
  std::vector<ChainPoint> points = {base};
  for_each_point_field([&](const PointField& /*field*/, auto of) {
    for (const auto& value : other_values(of(base))) of(points.emplace_back(base)) = value;
  });
  // Most engines serve only such a lattice.
  for (const std::string algorithm : {"directed", "worm"})
    points.emplace_back("honeycomb", algorithm, 1, 0.25, 4);
  return points;
}

}  // namespace loopworm
