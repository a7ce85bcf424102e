#include "picture/picture.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "chain/configuration.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {
namespace {

Position minus(const Position& a, const Position& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

Curve curve_along(const Lattice& lattice, const Trail& trail, bool is_closed) {
  const std::vector<Position>& sites = lattice.cell().description().sites;
  const Coordinates first_cell = lattice.cell_of(trail.front());
  Curve curve;
  Shift shift;
  for (std::size_t i = 0; i < trail.size() + (is_closed ? 1 : 0); ++i) {
    const Site site = trail[i % trail.size()];
    if (i > 0) shift += lattice.shift_between(trail[i - 1], site);
    Position& place = curve.places.emplace_back();
    for (int axis = 0; axis < lattice.dimension(); ++axis) {
      place[axis] = (first_cell[axis] + shift.cells[axis] + sites[lattice.kind_of(site)][axis]) /
                    lattice.extent()[axis];
    }
  }
  // A lattice file may place a site outside its own cell.
  const Position image = image_of(curve.places.front());
  for (Position& place : curve.places) place = minus(place, image);
  if (is_closed) curve.winding = lattice.winding_of(shift);
  return curve;
}

}  // namespace

Position Picture::cartesian(const Position& place) const {
  Position sum{};
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += place[axis] * box[axis][i];
  }
  return sum;
}

Picture picture_of(const Identity& identity, std::int64_t bins_done,
                   std::span<const std::uint8_t> saved) {
  const Lattice lattice(identity.point.lattice, identity.point.L);
  Picture picture{identity, bins_done, lattice.cell().description().vectors, {}};
  for (int axis = 0; axis < lattice.dimension(); ++axis) {
    for (double& component : picture.box[axis]) component *= lattice.extent()[axis];
  }
  saved = decode_counted(saved).bytes;
  if (picture.is_walk()) {
    picture.curves.push_back(curve_along(lattice, decode_walk(lattice, saved).sites, false));
  } else {
    for_each_saved_loop(lattice, saved, [&](const Trail& loop) {
      picture.curves.push_back(curve_along(lattice, loop, true));
    });
  }
  std::ranges::stable_sort(picture.curves, std::greater(), &Curve::length);
  return picture;
}

Position image_of(const Position& place) {
  // Sites often lie on a face, where rounding must not decide.
  constexpr double margin = 1e-9;
  return {std::floor(place[0] + margin), std::floor(place[1] + margin),
          std::floor(place[2] + margin)};
}

std::vector<std::vector<Position>> pieces_in_box(const Curve& curve) {
  std::vector<std::vector<Position>> pieces(1);
  Position last = curve.places.front();
  for (const Position& place : curve.places) {
    if (image_of(place) != image_of(last)) {
      const Position middle = {(last[0] + place[0]) / 2, (last[1] + place[1]) / 2,
                               (last[2] + place[2]) / 2};
      pieces.back().push_back(minus(middle, image_of(last)));
      pieces.push_back({minus(middle, image_of(place))});
    }
    pieces.back().push_back(minus(place, image_of(place)));
    last = place;
  }
  return pieces;
}

}  // namespace loopworm
