#include "picture/picture.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "chain/configuration.hpp"
#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/saved_strands.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {
namespace {

Position minus(const Position& a, const Position& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

/// Builds a curve from its first site, bond by bond.
class CurveTracer {
 public:
  CurveTracer(const UnitCell& cell, int L, const Coordinates& first_cell, unsigned first_kind)
      : cell_(cell), extent_(cell.extent(L)), first_cell_(first_cell) {
    add({}, first_kind);
  }

  void add(const Shift& step, unsigned kind) {
    shift_ += step;
    Position& place = curve_.places.emplace_back();
    for (int axis = 0; axis < cell_.dimension(); ++axis) {
      place[axis] =
          (first_cell_[axis] + shift_.cells[axis] + cell_.description().sites[kind][axis]) /
          extent_[axis];
    }
  }

  Curve finish(bool is_closed) {
    // A lattice file may place a site outside its own cell.
    const Position image = image_of(curve_.places.front());
    for (Position& place : curve_.places) place = minus(place, image);
    for (int axis = 0; is_closed && axis < 3; ++axis) {
      curve_.winding[axis] = shift_.cells[axis] / extent_[axis];
    }
    return std::move(curve_);
  }

 private:
  const UnitCell& cell_;
  Coordinates extent_;
  Coordinates first_cell_;
  Shift shift_;
  Curve curve_;
};

std::vector<Curve> curves_of_trails(const ChainPoint& point, std::span<const std::uint8_t> saved) {
  const Lattice lattice(point.lattice, point.L);
  std::vector<Curve> curves;
  const auto add = [&](const Trail& trail) {
    CurveTracer tracer(point.lattice, point.L, lattice.cell_of(trail.front()),
                       lattice.kind_of(trail.front()));
    for (std::size_t i = 1; i < trail.size() + (point.n > 0 ? 1 : 0); ++i) {
      const Site site = trail[i % trail.size()];
      tracer.add(lattice.shift_between(trail[i - 1], site), lattice.kind_of(site));
    }
    curves.push_back(tracer.finish(point.n > 0));
  };
  point.n > 0 ? for_each_saved_loop(lattice, saved, add) : add(decode_walk(lattice, saved).sites);
  return curves;
}

std::vector<Curve> curves_of_passages(const ChainPoint& point,
                                      std::span<const std::uint8_t> saved) {
  const Torus torus(point.lattice, point.L);
  std::vector<Curve> curves;
  const auto add = [&](std::span<const general::Passage> strand) {
    const Site first = strand.front().site();
    CurveTracer tracer(point.lattice, point.L, torus.cell_of(first), torus.kind_of(first));
    for (const general::Passage passage : strand) {
      const Link& link = torus.link(passage.site(), passage.exit());
      tracer.add({link.offset}, link.site);
    }
    curves.push_back(tracer.finish(point.n > 0));
  };
  general::for_each_saved_strand(torus, saved, general::form_of(point), add);
  if (point.n == 0 && curves.empty()) {
    curves.push_back(CurveTracer(point.lattice, point.L, {}, 0).finish(false));
  }
  return curves;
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
  const ChainPoint& point = identity.point;
  Picture picture{identity, bins_done, point.lattice.description().vectors, {}};
  for (int axis = 0; axis < point.lattice.dimension(); ++axis) {
    for (double& component : picture.box[axis]) component *= point.lattice.extent(point.L)[axis];
  }
  saved = decode_counted(saved).bytes;
  picture.curves =
      (needs_general_engine(point) ? curves_of_passages : curves_of_trails)(point, saved);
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
