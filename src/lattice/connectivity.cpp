#include "lattice/connectivity.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "lattice/cell_graph.hpp"

namespace loopworm {
namespace {

/// The index in Z^3 of the group that the offsets generate, or 0 for infinity: the determinant of
/// their Hermite normal form, which Euclid's algorithm builds row by row.
double subgroup_index(const std::set<Coordinates>& offsets) {
  __extension__ using Row = std::array<__int128, 3>;
  const auto reduce = [](Row& row, const Row& by, int axis) {
    const auto quotient = by[axis] == 0 ? 0 : row[axis] / by[axis];
    for (int i = axis; i < 3; ++i) row[i] -= quotient * by[i];
  };
  std::array<Row, 3> basis{};
  for (const Coordinates& offset : offsets) {
    Row row = {offset[0], offset[1], offset[2]};
    for (int axis = 0; axis < 3; ++axis) {
      for (; row[axis] != 0; std::swap(basis[axis], row)) reduce(basis[axis], row, axis);
    }
    reduce(basis[1], basis[2], 2);
    for (const int axis : {1, 2}) reduce(basis[0], basis[axis], axis);
  }
  double index = 1;
  for (int axis = 0; axis < 3; ++axis) index *= std::abs(static_cast<double>(basis[axis][axis]));
  return index;
}

}  // namespace

// A spanning tree puts each site into a cell. Every other edge closes a path from site 0 to one of
// its images, and these paths must combine to reach all of them.
Connectivity connectivity_of(const std::vector<Links>& links, int dimension) {
  std::vector<std::optional<Coordinates>> cells(links.size());
  cells[0] = Coordinates{};
  std::set<Coordinates> images;
  if (dimension == 2) images.insert({0, 0, 1});
  std::vector<std::pair<int, Coordinates>> queue = {{0, {}}};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const auto [site, place] = queue[next];
    for (const Link& link : links[site]) {
      Coordinates cell = shifted(place, link.offset);
      std::optional<Coordinates>& known = cells[link.site];
      if (!known) {
        known = cell;
        queue.emplace_back(link.site, cell);
      }
      for (int axis = 0; axis < 3; ++axis) cell[axis] -= (*known)[axis];
      if (cell > Coordinates{}) images.insert(cell);
    }
  }
  Connectivity result{{}, subgroup_index(images)};
  const auto unreached = std::find(cells.begin(), cells.end(), std::nullopt);
  if (unreached != cells.end()) result.unreached_site = static_cast<int>(unreached - cells.begin());
  return result;
}

}  // namespace loopworm
