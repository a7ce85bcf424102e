// Cells with the awkward features of real nets, small enough to enumerate.
#pragma once

#include <string_view>
#include <vector>

#include "lattice/built_in.hpp"

namespace loopworm::exact {

/// One of these or a built-in lattice, by its name.
inline const UnitCell& cell_named(std::string_view name) {
  static const std::vector<UnitCell> cells = {
      // The honeycomb, as three edges between the same two sites.
      UnitCell({"hex", 2, {{0, 1}, {0, 1, {1, 0}}, {0, 1, {0, 1}}}}),
      // The same in a skew basis, whose edges go around a small torus more than once.
      UnitCell({"skew", 2, {{0, 1}, {0, 1, {5, 2}}, {0, 1, {2, 1}}}}),
      // The honeycomb with a triangle in place of one site: odd rings and two kinds of site.
      UnitCell({"martini", 2, {{1, 2}, {2, 3}, {3, 1}, {0, 1}, {0, 2, {1, 0}}, {0, 3, {0, 1}}}}),
      // Two layers of straight chains: edges from a site to its own image.
      UnitCell({"grid", 2, {{0, 0, {1, 0}}, {1, 1, {0, 1}}, {0, 1}}}),
      // Three dimensions, with sites 5 to 9 on a stalk that no loop can pass.
      UnitCell({"stalk",
                3,
                {{0, 1},
                 {0, 2},
                 {0, 4},
                 {4, 3},
                 {1, 2, {1, 0, 0}},
                 {2, 3, {0, 1, 0}},
                 {3, 1, {0, 0, 1}},
                 {4, 5},
                 {5, 6},
                 {5, 7},
                 {6, 8},
                 {6, 9},
                 {7, 8},
                 {7, 9},
                 {8, 9}}}),
  };
  for (const UnitCell& cell : cells) {
    if (cell.name() == name) return cell;
  }
  return built_in_lattice(name);
}

}  // namespace loopworm::exact
