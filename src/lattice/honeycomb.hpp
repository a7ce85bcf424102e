// L × L two-site cells on a rhombic torus. Cell (i, j) holds the sites (2i, j) and (2i + 1, j).
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lattice/geometry.hpp"

namespace loopworm::honeycomb {

inline Coordinates step(const Coordinates& site, unsigned leg) {
  const int sign = site[0] % 2 == 0 ? 1 : -1;
  return {leg == 1 ? -sign : sign, leg == 2 ? -sign : 0, 0};
}

/// Nienhuis, Phys. Rev. Lett. 49, 1062 (1982). y_t vanishes at n = 2, and is kept away from 0.
inline RoughScaling scaling(double n) {
  if (n > 2) return {HUGE_VAL, 1, 1.875};
  const double g = 2 - std::acos(-n / 2) / std::numbers::pi;
  return {1 / std::sqrt(2 + std::sqrt(2 - n)), std::max(0.4, 4 - 4 / g),
          1 + 3 * g / 8 + 1 / (2 * g)};
}

inline constexpr Geometry geometry = {"honeycomb", 2, {2, 1, 0}, step, scaling};

}  // namespace loopworm::honeycomb
