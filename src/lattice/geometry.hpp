// The description of a periodic 3-regular lattice, and the table of those that exist.
#pragma once

#include <array>
#include <span>
#include <string_view>

namespace loopworm {

using Coordinates = std::array<int, 3>;

/// Rough critical behaviour at one n. It sets default run lengths and cost estimates, and never
/// enters a result.
struct RoughScaling {
  double x_c;  ///< Infinite where there is no transition.
  double y_t;
  double y_h;
};

/// The sites are all integer points of a box. Each has three legs, and an edge has the same leg
/// number at both its ends. Steps repeat with period 2 along every axis, move by at most 1 along
/// each, and leave the box through at most one face. In three dimensions no two legs of a site
/// move along the same set of axes.
struct Geometry {
  std::string_view name;
  int dimension;
  /// The box is L times this along each of the first `dimension` axes.
  Coordinates sites_per_length;
  Coordinates (*step)(const Coordinates& site, unsigned leg);
  RoughScaling (*scaling)(double n);

  [[nodiscard]] Coordinates extent(int L) const;
  [[nodiscard]] double sites(int L) const;
};

/// The default comes first.
std::span<const Geometry> geometries();
const Geometry& geometry_named(std::string_view name);

}  // namespace loopworm
