#include "lattice/lattice.hpp"

#include <stdexcept>
#include <string>
#include <vector>

namespace loopworm {
namespace {

// A loop passes each site of a face at most once, and there are at most 2^20 of those.
constexpr int winding_bits = 21;
constexpr std::uint8_t no_leg = 3;

/// Kinds repeat after 4 sites, so these coordinates show every case on an axis.
std::vector<int> telling_coordinates(int extent) {
  std::vector<int> chosen;
  for (int coordinate = 0; coordinate < extent; ++coordinate) {
    if (coordinate <= 4 || coordinate == extent - 1) chosen.push_back(coordinate);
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
      sites_(static_cast<std::uint32_t>(geometry.sites(L))),
      // Opposite faces share their ghosts. Odd strides spread a column over the cache's sets.
      row_((extent_[0] / 2 + 1) | 1U),
      plane_(row_ * ((extent_[1] / 2 + 1) | 1U)),
      first_block_(1 + row_ + (geometry.dimension == 3 ? plane_ : 0)),
      cells_((2 * first_block_ + std::size_t{plane_} * ((extent_[2] + 1) / 2))
             << geometry.dimension) {
  for (auto& legs : legs_) legs.fill(no_leg);

  const std::vector<int> columns = telling_coordinates(extent_[0]);
  const std::vector<int> rows = telling_coordinates(extent_[1]);
  for (const int z : telling_coordinates(extent_[2])) {
    for (const int y : rows) {
      for (const int x : columns) record_steps({x, y, z});
    }
  }
}

void Lattice::record_steps(const Coordinates& place) {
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
    bool fits = agree(steps_[kind][leg][0], straight - site) &&
                agree(legs_[kind][kind_of(straight)], leg, no_leg) &&
                agree(legs_[kind][kind_of(wrapped)], leg, no_leg);
    if (winding != 0) {
      fits = fits && agree(steps_[kind][leg][1], wrapped - site) &&
             agree(crossings_[kind][leg], winding);
    }
    if (!fits) {
      throw std::logic_error(std::string(geometry_->name) + " breaks the rules of a Geometry");
    }
  }
}

Site Lattice::site_at(std::uint32_t index) const {
  const auto width = static_cast<std::uint32_t>(extent_[0]);
  const auto depth = static_cast<std::uint32_t>(extent_[1]);
  const std::uint32_t row = index / width;
  return site_at({static_cast<int>(index % width), static_cast<int>(row % depth),
                  static_cast<int>(row / depth)});
}

Coordinates Lattice::coordinates(Site site) const {
  const std::uint32_t block = (site >> geometry_->dimension) - first_block_;
  const std::uint32_t corner = site % (1U << geometry_->dimension);
  const std::uint32_t in_plane = block % plane_;
  return {static_cast<int>(2 * (in_plane % row_) + (corner & 1U)),
          static_cast<int>(2 * (in_plane / row_) + (corner >> 1U & 1U)),
          static_cast<int>(2 * (block / plane_) + (corner >> 2U))};
}

std::uint32_t Lattice::index_of(Site site) const {
  const auto [x, y, z] = coordinates(site);
  return x + extent_[0] * (y + extent_[1] * static_cast<std::uint32_t>(z));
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
