#include "lattice/stride.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace loopworm {

std::uint32_t longest_stride(const UnitCell& cell, const Coordinates& extent) {
  constexpr std::uint32_t long_enough = 128;
  // The furthest that so many steps lead from each kind. Routes can be reversed, so one direction
  // of each axis tells all.
  std::vector<Coordinates> furthest(cell.sites());
  for (std::uint32_t steps = 0; steps < long_enough; ++steps) {
    std::vector<Coordinates> next = furthest;
    for (int kind = 0; kind < cell.sites(); ++kind) {
      for (const Link& link : cell.links(kind)) {
        for (int axis = 0; axis < 3; ++axis) {
          const int cells = link.offset[axis] + furthest[link.site][axis];
          if (2 * cells >= extent[axis]) return steps;
          next[kind][axis] = std::max(next[kind][axis], cells);
        }
      }
    }
    furthest = std::move(next);
  }
  return long_enough;
}

}  // namespace loopworm
