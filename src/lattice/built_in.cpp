#include "lattice/built_in.hpp"

#include <numbers>

#include "lattice/common_lattices.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

// The vectors and sites give every edge the length 1.

namespace loopworm {
namespace {

using std::numbers::sqrt2;
using std::numbers::sqrt3;

/// The links of a block of a grid, two sites wide along each axis, with x fastest. `step` gives a
/// leg's move on the grid. An edge has the same leg at both ends.
std::vector<Links> links_of_grid(int dimension, Coordinates (*step)(const Coordinates&, Leg)) {
  std::vector<Links> links(std::size_t{1} << dimension, Links(3));
  for (int site = 0; site < std::ssize(links); ++site) {
    const Coordinates place = {site & 1, site >> 1 & 1, site >> 2};
    for (Leg leg = 0; leg < 3; ++leg) {
      const Coordinates move = step(place, leg);
      Link& link = links[site][leg];
      link.arrival = leg;
      for (int axis = 0; axis < dimension; ++axis) {
        const int beyond = place[axis] + move[axis];
        link.site |= (beyond & 1) << axis;
        link.offset[axis] = beyond >> 1;
      }
    }
  }
  return links;
}

/// The simple-cubic lattice with half of its edges removed (arXiv:1112.5647, section 1). Leg 0 runs
/// along x, upwards where z + x is even; legs 1 and 2 follow by cyclic permutation.
UnitCell hydrogen_peroxide_cell() {
  CellDescription cell{
      .name = "hydrogen-peroxide", .dimension = 3, .vectors = {{2, 0, 0}, {0, 2, 0}, {0, 0, 2}}};
  for (const double z : {0.0, 0.5}) {
    for (const double y : {0.0, 0.5}) {
      for (const double x : {0.0, 0.5}) cell.sites.push_back({x, y, z});
    }
  }
  const auto step = [](const Coordinates& place, Leg leg) {
    Coordinates move{};
    move[leg] = (place[leg] + place[(leg + 2) % 3]) % 2 == 0 ? 1 : -1;
    return move;
  };
  return UnitCell::classic(cell, links_of_grid(3, step), {.span = {2, 2, 2}, .block = {2, 2, 2}});
}

/// L × L rhombi of two sites. Rhombus (i, j) holds the sites (2i, j) and (2i + 1, j) of the grid.
UnitCell honeycomb_cell() {
  const CellDescription cell{.name = "honeycomb",
                             .dimension = 2,
                             .vectors = {{sqrt3, 0}, {sqrt3, 3}},
                             .sites = {{0, 0}, {1. / 3, 1. / 6}, {0, 0.5}, {1. / 3, 2. / 3}}};
  const auto step = [](const Coordinates& place, Leg leg) {
    const int sign = place[0] == 0 ? 1 : -1;
    return Coordinates{leg == 1 ? -sign : sign, leg == 2 ? -sign : 0, 0};
  };
  return UnitCell::classic(cell, links_of_grid(2, step), {.span = {1, 2, 1}, .block = {2, 2, 1}});
}

/// The honeycomb with the triangles 0 1 2 and 3 4 5 in place of its two sites.
UnitCell star_cell() {
  constexpr double side = 2 + sqrt3;
  constexpr double t = 1 / (3 * side);
  constexpr double a = 1. / 3;
  constexpr double b = 2. / 3;
  return UnitCell({.name = "star",
                   .dimension = 2,
                   .edges = {{0, 1},
                             {1, 2},
                             {2, 0},
                             {3, 4},
                             {4, 5},
                             {5, 3},  //
                             {0, 3},
                             {4, 1, {1, 0}},
                             {5, 2, {0, 1}}},
                   .vectors = {{side, 0}, {side / 2, side * sqrt3 / 2}},
                   .sites = {{a + t, a + t},
                             {a - 2 * t, a + t},
                             {a + t, a - 2 * t},
                             {b - t, b - t},
                             {b + 2 * t, b - t},
                             {b - t, b + 2 * t}}});
}

/// The square lattice with a square in place of its site: 0 east, 1 north, 2 west, 3 south.
UnitCell square_octagon_cell() {
  constexpr double side = 1 + sqrt2;
  constexpr double r = 1 / (sqrt2 * side);
  return UnitCell({.name = "square-octagon",
                   .dimension = 2,
                   .edges = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2, {1, 0}}, {1, 3, {0, 1}}},
                   .vectors = {{side, 0}, {0, side}},
                   .sites = {{0.5 + r, 0.5}, {0.5, 0.5 + r}, {0.5 - r, 0.5}, {0.5, 0.5 - r}}});
}

/// Zigzag chains 1 2 along x and 3 0 along y, in alternate layers, joined by edges along z. The
/// vectors are the three shortest of its body-centred tetragonal lattice.
UnitCell hyperhoneycomb_cell() {
  return UnitCell(
      {.name = "hyperhoneycomb",
       .dimension = 3,
       .edges = {{0, 1}, {1, 2}, {2, 1, {1, 0, 0}}, {2, 3}, {3, 0, {0, 0, 1}}, {3, 0, {0, -1, 1}}},
       .vectors = {{sqrt3, 0, 0}, {0, sqrt3, 0}, {sqrt3 / 2, sqrt3 / 2, 3}},
       .sites = {{0, 0, 0},
                 {-1. / 6, -1. / 6, 1. / 3},
                 {0.25, -0.25, 0.5},
                 {1. / 12, -5. / 12, 5. / 6}}});
}

}  // namespace

std::span<const UnitCell> built_in_lattices() {
  static const std::vector<UnitCell> cells = [] {
    std::vector<UnitCell> all = {hydrogen_peroxide_cell(), honeycomb_cell(), star_cell(),
                                 square_octagon_cell(), hyperhoneycomb_cell()};
    for (const UnitCell& cell : common_lattices()) all.push_back(cell);
    return all;
  }();
  return cells;
}

std::vector<std::string_view> lattice_names() {
  std::vector<std::string_view> names;
  for (const UnitCell& cell : built_in_lattices()) names.emplace_back(cell.name());
  return names;
}

bool is_reserved_lattice_name(std::string_view name) {
  return find_name(name,
                   {"hydrogen-peroxide", "honeycomb", "star", "square-octagon", "hyperhoneycomb"})
      .has_value();
}

const UnitCell& built_in_lattice(std::string_view name) {
  for (const UnitCell& cell : built_in_lattices()) {
    if (cell.name() == name) return cell;
  }
  throw InputError("this version knows no lattice " + quote(name));
}

}  // namespace loopworm
