#include "lattice/torus.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "lattice/stride.hpp"

namespace loopworm {
namespace {

/// Steps take their offsets modulo the extent, so no ghost lies further out than this.
Coordinates ghost_depth(const UnitCell& cell, int L) {
  Coordinates depth = cell.reach();
  for (int axis = 0; axis < 3; ++axis)
    depth[axis] = std::min(depth[axis], cell.extent(L)[axis] - 1);
  return depth;
}

std::uint32_t padded_extent(const UnitCell& cell, int L, int axis) {
  return cell.extent(L)[axis] + 2 * ghost_depth(cell, L)[axis];
}

}  // namespace

std::size_t Torus::slots_of(const UnitCell& cell, int L) {
  std::size_t slots = std::bit_ceil(static_cast<std::size_t>(cell.sites()));
  for (int axis = 0; axis < 3; ++axis) slots *= padded_extent(cell, L, axis);
  return slots;
}

Torus::Torus(UnitCell cell, int L)
    : cell_(std::move(cell)),
      extent_(cell_.extent(L)),
      depth_(ghost_depth(cell_, L)),
      sites_(static_cast<std::uint32_t>(cell_.torus_sites(L))),
      kinds_(cell_.sites()),
      kind_bits_(std::bit_width(kinds() - 1)),
      cells_{Divisor(extent_[0]), Divisor(extent_[1])},
      row_(padded_extent(cell_, L, 0)),
      plane_(row_.value() * padded_extent(cell_, L, 1)),
      first_cell_(depth_[0] + row_.value() * depth_[1] + plane_.value() * depth_[2]),
      slots_(slots_of(cell_, L)),
      stride_(longest_stride(cell_, extent_)) {
  for (int kind = 0; kind < cell_.sites(); ++kind) {
    links_.insert(links_.end(), cell_.links(kind).begin(), cell_.links(kind).end());
    first_links_.push_back(static_cast<std::uint32_t>(links_.size()));
  }
}

Site Torus::wrapped_site_in(Coordinates cell, unsigned kind) const {
  for (int axis = 0; axis < 3; ++axis) {
    while (cell[axis] < 0) cell[axis] += extent_[axis];
    while (cell[axis] >= extent_[axis]) cell[axis] -= extent_[axis];
  }
  return site_in(cell, kind);
}

std::uint32_t Torus::index_of(Site site) const {
  const auto [x, y, z] = cell_of(site);
  return kind_of(site) + kinds() * (x + cells_[0].value() * (y + cells_[1].value() * z));
}

Site Torus::neighbor(Site site, Leg leg) const {
  const Link& onward = link(site, leg);
  return wrapped_site_in((Shift{cell_of(site)} + Shift{onward.offset}).cells, onward.site);
}

Site Torus::step(unsigned kind, Leg leg) const {
  const Link& onward = link(kind, leg);
  Coordinates offset = onward.offset;
  for (int axis = 0; axis < 3; ++axis) offset[axis] %= extent_[axis];
  return site_in(offset, onward.site) - site_in({}, kind);
}

Site Torus::wrap(unsigned side) const {
  Coordinates back{};
  for (int axis = 0; axis < 3; ++axis, side /= 3) {
    back[axis] = (1 - static_cast<int>(side % 3)) * extent_[axis];
  }
  return site_in(back, 0) - site_in({}, 0);
}

Position Torus::separation(Site from, const Shift& shift, Site to) const {
  const Position& start = cell_.positions()[kind_of(from)];
  const Position& end = cell_.positions()[kind_of(to)];
  Position periods{};
  for (int axis = 0; axis < 3; ++axis) {
    periods[axis] = (end[axis] - start[axis] + shift.cells[axis]) / extent_[axis];
  }
  return periods;
}

}  // namespace loopworm
