#include "lattice/geometry.hpp"

#include <string>

#include "lattice/honeycomb.hpp"
#include "lattice/hydrogen_peroxide.hpp"
#include "loopworm/error.hpp"

namespace loopworm {

std::span<const Geometry> geometries() {
  static constexpr std::array table = {hydrogen_peroxide::geometry, honeycomb::geometry};
  return table;
}

const Geometry& geometry_named(std::string_view name) {
  for (const Geometry& geometry : geometries()) {
    if (geometry.name == name) return geometry;
  }
  throw InputError("this version knows no lattice `" + std::string(name) + "`");
}

Coordinates Geometry::extent(int L) const {
  Coordinates box = {1, 1, 1};
  for (int axis = 0; axis < dimension; ++axis) box[axis] = L * sites_per_length[axis];
  return box;
}

double Geometry::sites(int L) const {
  const Coordinates box = extent(L);
  return static_cast<double>(box[0]) * box[1] * box[2];
}

}  // namespace loopworm
