#include "lattice/lattice.hpp"

#include <stdexcept>
#include <string>
#include <vector>

namespace loopworm {
namespace {

// A loop passes each site of a face at most once, and there are at most 2^20 of those.
constexpr int winding_bits = 21;
constexpr std::uint8_t no_leg = 3;

std::uint32_t round_up_to_residue(std::uint32_t least, unsigned residue) {
  return least + (residue - least) % 4;
}

/// Kinds repeat after 8 sites at the most, so these coordinates show every case on an axis.
std::vector<int> telling_coordinates(int extent) {
  std::vector<int> chosen;
  for (int coordinate = 0; coordinate < extent; ++coordinate) {
    if (coordinate <= 8 || coordinate == extent - 1) chosen.push_back(coordinate);
  }
  return chosen;
}

/// Fills an unset entry; false if it holds something else.
template <class Value>
bool agree(Value& entry, Value value, Value unset = 0) {
  if (entry == unset) entry = value;
  return entry == value;
}

}  // namespace

unsigned wrapped_axes(Winding winding) {
  constexpr Winding unit = Winding{1} << winding_bits;
  unsigned axes = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (winding % unit != 0) axes |= 1U << axis;
    winding = (winding + unit / 2) >> winding_bits;
  }
  return axes;
}

Lattice::Lattice(const Geometry& geometry, int L)
    : geometry_(&geometry),
      extent_(geometry.extent(L)),
      sites_(static_cast<std::uint32_t>(geometry.sites(L))) {
  // The strides modulo 4 and the parity decide the kinds; some choice makes them fix the steps.
  for (unsigned choice = 0; choice < 4 * 4 * 8; ++choice) {
    if (try_layout(choice % 4, choice / 4 % 4, choice / 16)) return;
  }
  throw std::logic_error("no layout fits the lattice " + std::string(geometry.name));
}

bool Lattice::try_layout(unsigned row_residue, unsigned plane_residue, unsigned parity_axes) {
  const std::uint32_t ghost_planes = geometry_->dimension == 3 ? 1 : 0;
  row_ = round_up_to_residue(extent_[0] + 2, row_residue);
  plane_ = round_up_to_residue(row_ * (extent_[1] + 2), plane_residue);
  first_cell_ = 1 + row_ + plane_ * ghost_planes;
  cells_ = std::size_t{plane_} * (extent_[2] + 2 * ghost_planes);
  for (int axis = 0; axis < 3; ++axis) {
    parity_mask_[axis] = static_cast<int>(parity_axes >> axis & 1U);
  }
  steps_ = {};
  crossings_ = {};
  for (auto& legs : legs_) legs.fill(no_leg);

  const std::vector<int> columns = telling_coordinates(extent_[0]);
  const std::vector<int> rows = telling_coordinates(extent_[1]);
  for (const int z : telling_coordinates(extent_[2])) {
    for (const int y : rows) {
      for (const int x : columns) {
        if (!record_steps({x, y, z})) return false;
      }
    }
  }
  return true;
}

bool Lattice::record_steps(const Coordinates& place) {
  const Site site = site_at(place);
  const unsigned kind = kind_of(site);
  for (std::uint8_t leg = 0; leg < 3; ++leg) {
    Coordinates beyond = geometry_->step(place, leg);
    Winding winding = 0;
    for (int axis = 0; axis < 3; ++axis) {
      beyond[axis] += place[axis];
      if (beyond[axis] < 0) winding -= Winding{1} << (winding_bits * axis);
      if (beyond[axis] == extent_[axis]) winding += Winding{1} << (winding_bits * axis);
    }
    const Site straight = site_at(beyond);
    const Site wrapped = neighbor(site, leg);
    if (!agree(steps_[kind][leg][0], straight - site) ||
        !agree(legs_[kind][kind_of(straight)], leg, no_leg) ||
        !agree(legs_[kind][kind_of(wrapped)], leg, no_leg)) {
      return false;
    }
    if (winding != 0 &&
        !(agree(steps_[kind][leg][1], wrapped - site) && agree(crossings_[kind][leg], winding))) {
      return false;
    }
  }
  return true;
}

Site Lattice::site_at(std::uint32_t index) const {
  const auto width = static_cast<std::uint32_t>(extent_[0]);
  const auto depth = static_cast<std::uint32_t>(extent_[1]);
  const std::uint32_t row = index / width;
  return site_at({static_cast<int>(index % width), static_cast<int>(row % depth),
                  static_cast<int>(row / depth)});
}

Site Lattice::site_in(std::size_t cell) const {
  return site_at(coordinates(static_cast<Site>(2 * cell)));
}

Coordinates Lattice::coordinates(Site site) const {
  const std::uint32_t offset = site / 2 - first_cell_;
  const std::uint32_t in_plane = offset % plane_;
  return {static_cast<int>(in_plane % row_), static_cast<int>(in_plane / row_),
          static_cast<int>(offset / plane_)};
}

std::uint32_t Lattice::index_of(Site site) const {
  const auto [x, y, z] = coordinates(site);
  return x + extent_[0] * (y + extent_[1] * z);
}

Site Lattice::neighbor(Site site, Leg leg) const {
  Coordinates place = coordinates(site);
  const Coordinates move = geometry_->step(place, leg);
  for (int axis = 0; axis < 3; ++axis) {
    place[axis] += move[axis];
    if (place[axis] < 0) place[axis] += extent_[axis];
    if (place[axis] == extent_[axis]) place[axis] = 0;
  }
  return site_at(place);
}

bool Lattice::crosses_face(const Coordinates& place, Leg leg) const {
  const Coordinates move = geometry_->step(place, leg);
  for (int axis = 0; axis < 3; ++axis) {
    const int beyond = place[axis] + move[axis];
    if (beyond < 0 || beyond == extent_[axis]) return true;
  }
  return false;
}

}  // namespace loopworm
