// Random lattices for RapidCheck: odd rings, inequivalent sites, edges from a site to its own
// image, several edges between two sites of a cell, and long edges all occur.
#pragma once

#include <rapidcheck.h>

#include <cstdint>
#include <ostream>
#include <random>
#include <utility>

#include "lattice/unit_cell.hpp"
#include "lattice_files/lattice_file.hpp"

namespace loopworm {

/// RapidCheck prints a failing cell as a lattice file.
inline std::ostream& operator<<(std::ostream& stream, const UnitCell& cell) {
  return stream << lattice_toml(cell);
}

/// Pairs the legs at random, and gives half of the edges an offset of up to `reach` cells along
/// each axis. The result need not be a lattice.
inline CellDescription random_edges(std::mt19937_64& random, int dimension, int sites, int reach) {
  std::vector<int> ends;
  for (int end = 0; end < 3 * sites; ++end) {
    ends.push_back(end / 3);
    std::swap(ends.back(), ends[random() % ends.size()]);
  }
  CellDescription description{"random", dimension};
  for (std::size_t end = 0; end < ends.size(); end += 2) {
    Edge edge{ends[end], ends[end + 1]};
    const bool leaves_cell = edge.from == edge.to || random() % 2 == 0;
    for (int axis = 0; leaves_cell && axis < dimension; ++axis) {
      edge.offset[axis] = static_cast<int>(random() % (2 * reach + 1)) - reach;
    }
    description.edges.push_back(edge);
  }
  return description;
}

/// `sites` is even, and at least 2 in two dimensions and 4 in three.
inline UnitCell random_cell(std::uint64_t seed, int dimension, int sites, int reach = 1) {
  std::mt19937_64 random(seed);
  while (true) {
    try {
      return UnitCell(random_edges(random, dimension, sites, reach));
    } catch (const InvalidCell&) {
      continue;
    }
  }
}

/// In two or three dimensions. `most_sites` is at least 4.
inline rc::Gen<UnitCell> random_cells(int most_sites = 12, int longest_reach = 2) {
  return rc::gen::exec([=] {
    const auto between = [](int least, int most) {
      return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
    };
    const int dimension = between(2, 3);
    const int sites = 2 * between(dimension - 1, most_sites / 2);
    const int reach = between(1, longest_reach);
    return random_cell(between(0, 1 << 30), dimension, sites, reach);
  });
}

}  // namespace loopworm
