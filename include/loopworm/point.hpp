#pragma once

#include <string>
#include <tuple>

namespace loopworm {

/// One model, simulated by one algorithm. n and x are rounded to 12 significant digits.
struct Point {
  std::string lattice = "hydrogen-peroxide";
  std::string algorithm = "directed";
  double n = 1;  ///< Weight of a loop.
  double x = 0;  ///< Weight of a bond.
  int L = 0;     ///< Linear size.

  friend bool operator==(const Point&, const Point&) = default;
  friend bool operator<(const Point& a, const Point& b) {
    return std::tie(a.lattice, a.algorithm, a.n, a.x, a.L) <
           std::tie(b.lattice, b.algorithm, b.n, b.x, b.L);
  }
};

}  // namespace loopworm
