#include "lattice/common_lattices.hpp"

#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "lattice/embedding.hpp"

// Stores hold the ids of these cells, so the order of the sites and their cells never change.

namespace loopworm {
namespace {

/// Joins the sites that lie a distance of 1 apart.
UnitCell crystal(std::string name, std::vector<Position> vectors, std::vector<Position> sites) {
  const auto dimension = static_cast<int>(vectors.size());
  const auto count = static_cast<int>(sites.size());
  CellDescription cell{std::move(name), dimension, {}, std::move(vectors), std::move(sites)};
  for (int code = 0; code < (dimension == 2 ? 9 : 27); ++code) {
    const Coordinates offset = {code % 3 - 1, code / 3 % 3 - 1, dimension == 2 ? 0 : code / 9 - 1};
    for (int pair = 0; pair < count * count; ++pair) {
      const Edge edge{pair / count, pair % count, offset};
      if (std::abs(drawn_length(cell, edge) - 1) < 1e-9) cell.edges.push_back(edge);
    }
  }
  return UnitCell(std::move(cell));
}

std::vector<Position> cube(double side) { return {{side, 0, 0}, {0, side, 0}, {0, 0, side}}; }

/// The basis at each of the four points of a face-centred cubic cell.
std::vector<Position> face_centred(const std::vector<Position>& basis) {
  std::vector<Position> sites;
  for (const auto& [x, y, z] :
       std::vector<Position>{{0, 0, 0}, {0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}) {
    for (const Position& site : basis) sites.push_back({x + site[0], y + site[1], z + site[2]});
  }
  return sites;
}

}  // namespace

std::vector<UnitCell> common_lattices() {
  using std::numbers::sqrt2;
  using std::numbers::sqrt3;
  constexpr Position origin{};
  constexpr double q = 0.25;
  return {crystal("square", {{1, 0}, {0, 1}}, {origin}),
          crystal("triangular", {{1, 0}, {0.5, sqrt3 / 2}}, {origin}),
          crystal("kagome", {{2, 0}, {1, sqrt3}}, {origin, {0.5, 0}, {0, 0.5}}),
          crystal("cubic", cube(1), {origin}),
          crystal("bcc", cube(2 / sqrt3), {origin, {0.5, 0.5, 0.5}}),
          crystal("fcc", cube(sqrt2), face_centred({origin})),
          crystal("diamond", cube(4 / sqrt3), face_centred({origin, {q, q, q}})),
          crystal("pyrochlore", cube(2 * sqrt2),
                  face_centred({origin, {0, q, q}, {q, 0, q}, {q, q, 0}})),
          crystal("hcp", {{1, 0, 0}, {0.5, sqrt3 / 2, 0}, {0, 0, 2 * sqrt2 / sqrt3}},
                  {origin, {1. / 3, 1. / 3, 0.5}})};
}

}  // namespace loopworm
