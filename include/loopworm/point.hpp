#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>

namespace loopworm {

/// The O(n) loop model, or classical unit spins of n components.
enum class ModelKind : std::uint8_t { loop, spin };

/// One model, simulated by one algorithm. n and x are rounded to 12 significant digits.
struct Point {
  std::string lattice = "hydrogen-peroxide";
  std::string algorithm = "directed";
  double n = 1;  ///< Weight of a loop.
  double x = 0;  ///< Weight of a bond.
  int L = 0;     ///< Linear size.
  ModelKind model = ModelKind::loop;
  /// Weight of each further passage of loops through a site. Unset, it is that of the O(n) spins.
  std::optional<double> intersection = std::nullopt;

  friend bool operator==(const Point&, const Point&) = default;
  friend bool operator<(const Point& a, const Point& b) {
    return std::tie(a.lattice, a.algorithm, a.n, a.x, a.L, a.model, a.intersection) <
           std::tie(b.lattice, b.algorithm, b.n, b.x, b.L, b.model, b.intersection);
  }
};

}  // namespace loopworm
