#include "chain/engines/general/displacement.hpp"

#include <algorithm>
#include <utility>

namespace loopworm::general {
namespace {

Shift offset_of(const Torus& torus, Site site, Leg leg) {
  return leg == no_leg ? Shift{} : Shift{torus.link(site, leg).offset};
}

/// From the first site to the last.
Shift shift_along(const Torus& torus, std::span<const Passage> passages) {
  Shift total;
  if (torus.stride() < 3) {
    for (const Passage passage : passages.first(passages.size() - 1)) {
      total += {torus.link(passage.site(), passage.exit()).offset};
    }
    return total;
  }
  auto [x, y, z] = torus.cell_of(passages.front().site());
  const auto [width, depth, height] = torus.extent();
  // Plain numbers stay in registers, where small arrays would not.
  int along_x = 0;
  int along_y = 0;
  int along_z = 0;
  const auto nearest_image = [](int& coordinate, int next, int extent) {
    const int step = next - std::exchange(coordinate, next);
    return step + (2 * step < -extent ? extent : 0) - (2 * step > extent ? extent : 0);
  };
  for (std::size_t reached = 0; reached + 1 < passages.size();) {
    reached = std::min<std::size_t>(reached + torus.stride(), passages.size() - 1);
    const auto [next_x, next_y, next_z] = torus.cell_of(passages[reached].site());
    along_x += nearest_image(x, next_x, width);
    along_y += nearest_image(y, next_y, depth);
    along_z += nearest_image(z, next_z, height);
  }
  return {along_x, along_y, along_z};
}

}  // namespace

Shift doubled_shift(const Torus& torus, std::span<const Passage> passages) {
  if (passages.empty()) return {};
  const Shift inner = shift_along(torus, passages);
  return inner + inner + offset_of(torus, passages.back().site(), passages.back().exit()) +
         -offset_of(torus, passages.front().site(), passages.front().entry());
}

Coordinates winding_of(const Torus& torus, const Shift& doubled) {
  Coordinates winding{};
  if (doubled == Shift{}) return winding;
  for (int axis = 0; axis < 3; ++axis) {
    winding[axis] = doubled.cells[axis] / (2 * torus.extent()[axis]);
  }
  return winding;
}

}  // namespace loopworm::general
