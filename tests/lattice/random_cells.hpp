// Random lattices for RapidCheck: odd rings, inequivalent sites, edges from a site to its own
// image, several edges between two sites of a cell, and long edges all occur.
#pragma once

#include <rapidcheck.h>

#include <algorithm>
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

/// A ferromagnet whose sites have unlike numbers of edges, from one on, with unequal couplings.
inline UnitCell random_coupled_cell(std::uint64_t seed, int dimension, int sites) {
  std::mt19937_64 random(seed);
  const auto below = [&](int end) { return static_cast<int>(random() % end); };
  while (true) {
    CellDescription description{"random", dimension};
    for (int count = sites + dimension - 1 + below(4); count > 0; --count) {
      Edge edge{count % sites, below(sites), {}, (1 + below(10)) / 7.0};
      for (int axis = 0; axis < dimension; ++axis) edge.offset[axis] = below(3) - 1;
      description.edges.push_back(edge);
    }
    try {
      return UnitCell(description);
    } catch (const InvalidCell&) {
      continue;
    }
  }
}

/// The same lattice with `times` cells along each axis as one. The edges come cell by cell.
inline CellDescription supercell(const UnitCell& cell, int times) {
  CellDescription large{"large", cell.dimension()};
  const int copies = times * times * (cell.dimension() == 3 ? times : 1);
  for (int copy = 0; copy < copies; ++copy) {
    for (Edge edge : cell.description().edges) {
      edge.from += copy * cell.sites();
      for (int axis = 0, stride = 1; axis < cell.dimension(); ++axis, stride *= times) {
        const int place = copy / stride % times + edge.offset[axis] + max_edge_offset * times;
        edge.to += place % times * stride * cell.sites();
        edge.offset[axis] = place / times - max_edge_offset;
      }
      large.edges.push_back(edge);
    }
  }
  return large;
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

/// Half of them are trivalent, and half have any coordination and couplings.
inline rc::Gen<UnitCell> random_cells_of_any_kind(int most_sites = 12, int longest_reach = 2) {
  return rc::gen::oneOf(
      random_cells(most_sites, longest_reach), rc::gen::exec([=] {
        const auto seed = *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 1 << 30));
        return random_coupled_cell(seed, 2 + seed % 2, 1 + seed / 2 % std::min(most_sites, 8));
      }));
}

}  // namespace loopworm
