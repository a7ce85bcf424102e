// Scaling estimates of a point, good to a factor of a few, from which defaults and costs follow.
#pragma once

#include <algorithm>
#include <cmath>

#include "lattice/geometry.hpp"
#include "loopworm/point.hpp"

namespace loopworm {

struct RoughSizes {
  explicit RoughSizes(const Point& point) {
    const Geometry& geometry = geometry_named(point.lattice);
    const auto [x_c, y_t, y_h] = geometry.scaling(point.n);
    const double d = geometry.dimension;
    const double t = std::min(point.x / x_c - 1, 1.0);
    const double critical_window = std::pow(point.L, -y_t);
    sites = geometry.sites(point.L);
    order = std::max(t, 0.0) / critical_window;
    // The correlation length, or L if that is less, to the power y_t.
    const double reach = 1 / (critical_window + 1.4 * std::max(-t, 0.0));
    walk_length = std::min(sites / 2, 1.5 * reach * (1 + 0.5 * std::pow(order, d / y_t - 1)));
    chi = 1.9 * std::pow(reach, (2 * y_h - d) / y_t) * std::pow(1 + 3 * order, 2 * (d - y_h) / y_t);
    chi = std::clamp(chi, 1.0, sites / 2);
    bonds = sites *
            std::clamp(0.05 * point.n * std::pow(1 + std::min(t, 0.0), 10) + 2 * std::max(t, 0.0),
                       0.001, 1.0);
  }

  /// Worms, or clusters, that together pass about as many sites as there are.
  [[nodiscard]] double returns_per_sweep() const { return sites / chi; }

  double sites;
  double order;  ///< (x/x_c - 1) L^y_t above the critical point, and 0 below.
  double walk_length;
  double chi;
  double bonds;
};

}  // namespace loopworm
