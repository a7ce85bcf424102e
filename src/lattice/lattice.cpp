#include "lattice/lattice.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include "lattice/stride.hpp"

namespace loopworm {

Lattice::Lattice(UnitCell cell, int L)
    : cell_(std::move(cell)),
      dimension_(cell_.dimension()),
      extent_(cell_.extent(L)),
      sites_(static_cast<std::uint32_t>(cell_.torus_sites(L))),
      kinds_(static_cast<unsigned>(cell_.sites())),
      kind_bits_(std::bit_width(kinds_ - 1)),
      kind_mask_((1U << kind_bits_) - 1),
      positions_(cell_.positions()) {
  const Coordinates& reach = cell_.reach();
  // Wide enough that unlike offsets give unlike steps. Odd, to spread a column over the cache.
  const auto padded = [&](int axis) {
    return static_cast<std::uint32_t>(std::max(extent_[axis], reach[axis] + 1) + reach[axis]) | 1U;
  };
  row_ = Divisor(padded(0));
  plane_ = Divisor(padded(0) * padded(1));
  first_cell_ = 1 + reach[0] + row_.value() * reach[1] + plane_.value() * reach[2];
  const Coordinates last_ghost = {extent_[0] - 1 + reach[0], extent_[1] - 1 + reach[1],
                                  extent_[2] - 1 + reach[2]};
  slots_ = std::size_t{site_in(last_ghost, kind_mask_)} + 1;

  Coordinates block = cell_.tiling().block;
  if (block[0] == 0) block[0] = cell_.sites();
  for (int axis = 0; axis < 3; ++axis) {
    block_[axis] = Divisor(block[axis]);
    grid_[axis] = Divisor(block[axis] * extent_[axis]);
  }
  tabulate_steps();
  stride_ = longest_stride(cell_, extent_);
}

void Lattice::tabulate_steps() {
  constexpr std::uint8_t no_leg = 3;
  half_edges_.resize(std::size_t{4} * kinds_);
  // The table grows as the square of the kinds, and pays only while it stays in the cache.
  kinds_tell_legs_ = kinds_ <= 1024;
  if (kinds_tell_legs_) legs_by_kinds_.assign(std::size_t{kinds_} << kind_bits_, no_leg);
  for (unsigned kind = 0; kind < kinds_; ++kind) {
    for (Leg leg = 0; leg < 3; ++leg) {
      const Link& link = cell_.link(static_cast<int>(kind), leg);
      const auto step_to = [&](const Coordinates& offset) {
        return site_in(offset, link.site) - site_in({}, kind);
      };
      Coordinates wrapped = link.offset;
      int axes = 0;
      for (int axis = 0; axis < 3; ++axis) {
        if (wrapped[axis] == 0) continue;
        axes += std::abs(wrapped[axis]) > extent_[axis] ? 2 : 1;
        wrapped[axis] -= wrapped[axis] > 0 ? extent_[axis] : -extent_[axis];
      }
      half_edges_[4 * kind + leg] = {{step_to(link.offset), axes == 1 ? step_to(wrapped) : varies},
                                     link.arrival,
                                     {link.offset}};
      if (!kinds_tell_legs_) continue;
      std::uint8_t& known = legs_by_kinds_[kind << kind_bits_ | link.site];
      kinds_tell_legs_ = known == no_leg;
      known = static_cast<std::uint8_t>(leg);
    }
  }
}

Site Lattice::wrapped_site_in(Coordinates cell, unsigned kind) const {
  for (int axis = 0; axis < 3; ++axis) {
    while (cell[axis] < 0) cell[axis] += extent_[axis];
    while (cell[axis] >= extent_[axis]) cell[axis] -= extent_[axis];
  }
  return site_in(cell, kind);
}

Site Lattice::site_at(std::uint32_t index) const {
  const auto [line, along_x] = grid_[0].divide(index);
  const auto [along_z, along_y] = grid_[1].divide(line);
  const auto [x, kind_x] = block_[0].divide(along_x);
  const auto [y, kind_y] = block_[1].divide(along_y);
  const auto [z, kind_z] = block_[2].divide(along_z);
  return site_in({static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)},
                 kind_x + block_[0].value() * (kind_y + block_[1].value() * kind_z));
}

std::uint32_t Lattice::index_of(Site site) const {
  const Coordinates cell = cell_of(site);
  const auto [kind_line, kind_x] = block_[0].divide(kind_of(site));
  const auto [kind_z, kind_y] = block_[1].divide(kind_line);
  const auto along = [&](int axis, std::uint32_t kind) {
    return cell[axis] * block_[axis].value() + kind;
  };
  return along(0, kind_x) +
         grid_[0].value() * (along(1, kind_y) + grid_[1].value() * along(2, kind_z));
}

Site Lattice::neighbor(Site site, Leg leg) const {
  return wrapped_site_in((Shift{cell_of(site)} + shift(site, leg)).cells,
                         kind_of(site + step(site, leg)));
}

bool Lattice::crosses_face(const Coordinates& cell, unsigned kind, Leg leg) const {
  const Shift beyond = Shift{cell} + shift(kind, leg);
  for (int axis = 0; axis < 3; ++axis) {
    if (beyond.cells[axis] < 0 || beyond.cells[axis] >= extent_[axis]) return true;
  }
  return false;
}

Leg Lattice::leg_across_face(Site from, Site to) const {
  if (neighbor(from, 0) == to) return 0;
  return neighbor(from, 1) == to ? 1 : 2;
}

Shift Lattice::shift_along(std::span<const Site> route) const {
  Shift total;
  if (stride_ < 3) {
    for (std::size_t i = 1; i < route.size(); ++i) total += shift_between(route[i - 1], route[i]);
    return total;
  }
  const Coordinates start = cell_of(route.front());
  // Plain numbers stay in registers, where small arrays would not.
  int x = start[0];
  int y = start[1];
  int z = start[2];
  int wraps_x = 0;
  int wraps_y = 0;
  int wraps_z = 0;
  const auto move = [](int& coordinate, std::uint32_t next, int extent, int& wraps) {
    const int twice = 2 * (static_cast<int>(next) - std::exchange(coordinate, next));
    wraps += static_cast<int>(twice < -extent) - static_cast<int>(twice > extent);
  };
  for (std::size_t reached = 0; reached + 1 < route.size();) {
    reached = std::min(reached + stride_, route.size() - 1);
    const auto [plane, in_plane] = plane_.divide((route[reached] >> kind_bits_) - first_cell_);
    const auto [row, column] = row_.divide(in_plane);
    move(x, column, extent_[0], wraps_x);
    move(y, row, extent_[1], wraps_y);
    move(z, plane, extent_[2], wraps_z);
  }
  return {x - start[0] + wraps_x * extent_[0], y - start[1] + wraps_y * extent_[1],
          z - start[2] + wraps_z * extent_[2]};
}

Coordinates Lattice::winding_of(const Shift& shift) const {
  if (shift == Shift{}) return {};
  return {shift.cells[0] / extent_[0], shift.cells[1] / extent_[1], shift.cells[2] / extent_[2]};
}

Position Lattice::midpoint(Site site, Leg leg) const {
  const Position& near = position(site);
  const Position& far = position(site + step(site, leg));
  Position middle{};
  for (int axis = 0; axis < 3; ++axis) {
    middle[axis] = (near[axis] + far[axis] + shift(site, leg).cells[axis]) / 2;
  }
  return middle;
}

Position Lattice::separation(const Position& from, const Shift& shift, const Position& to) const {
  Position periods{};
  for (int axis = 0; axis < 3; ++axis) {
    periods[axis] = (to[axis] - from[axis] + shift.cells[axis]) / extent_[axis];
  }
  return periods;
}

}  // namespace loopworm
