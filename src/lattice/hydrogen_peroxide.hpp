// The simple-cubic lattice with half of its edges removed (arXiv:1112.5647, section 1).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "lattice/geometry.hpp"

namespace loopworm::hydrogen_peroxide {

/// Leg 0 runs along x, upwards where z + x is even; legs 1 and 2 follow by cyclic permutation.
inline Coordinates step(const Coordinates& site, unsigned leg) {
  Coordinates move{};
  move[leg] = (site[leg] + site[(leg + 2) % 3]) % 2 == 0 ? 1 : -1;
  return move;
}

/// Interpolates the paper's tables 2 and 3. 1/x_c is nearly linear in n, and is continued so.
inline RoughScaling scaling(double n) {
  struct Known {
    double n, x_c, y_t;
  };
  constexpr std::array<Known, 9> known = {{{0, 0.5113445, 1.70},
                                           {0.5, 0.5146078, 1.65},
                                           {1, 0.5180815, 1.59},
                                           {1.5, 0.5217878, 1.54},
                                           {2, 0.5257533, 1.49},
                                           {3, 0.5345904, 1.40},
                                           {4, 0.544904, 1.33},
                                           {5, 0.557096, 1.28},
                                           {10, 0.67367, 1.14}}};
  std::size_t above = 1;
  while (above + 1 < known.size() && known[above].n < n) ++above;
  const Known& low = known[above - 1];
  const Known& high = known[above];
  const double part = (n - low.n) / (high.n - low.n);
  const double inverse = std::lerp(1 / low.x_c, 1 / high.x_c, part);
  return {inverse > 0 ? 1 / inverse : HUGE_VAL, std::max(1.0, std::lerp(low.y_t, high.y_t, part)),
          2.483};
}

inline constexpr Geometry geometry = {"hydrogen-peroxide", 3, {1, 1, 1}, step, scaling};

}  // namespace loopworm::hydrogen_peroxide
