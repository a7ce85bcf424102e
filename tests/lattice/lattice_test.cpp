#include "lattice/lattice.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <set>

#include "lattice/built_in.hpp"
#include "lattice/random_cells.hpp"
#include "lattice/rings.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;

const UnitCell& peroxide() { return built_in_lattice("hydrogen-peroxide"); }

std::vector<std::size_t> coordination_sequence(const Lattice& lattice, Site start, int shells) {
  std::set<Site> seen = {start};
  std::vector<Site> shell = {start};
  std::vector<std::size_t> sizes;
  for (int distance = 0; distance < shells; ++distance) {
    sizes.push_back(shell.size());
    std::vector<Site> next;
    for (const Site site : shell) {
      for (Leg leg = 0; leg < 3; ++leg) {
        const Site neighbor = lattice.neighbor(site, leg);
        if (seen.insert(neighbor).second) next.push_back(neighbor);
      }
    }
    shell = next;
  }
  return sizes;
}

TEST(Lattice, HydrogenPeroxideHasTheCoordinationSequenceOfOeisA038620) {
  const Lattice lattice(peroxide(), 26);
  for (const std::uint32_t index : {0U, 1U, 26U, 27U, 26U * 26 * 26 - 1}) {
    EXPECT_THAT(coordination_sequence(lattice, lattice.site_at(index), 13),
                ElementsAre(1, 3, 6, 12, 24, 35, 48, 69, 86, 108, 138, 161, 192));
  }
}

TEST(Lattice, HoneycombShellsGrowByThree) {
  const Lattice lattice(built_in_lattice("honeycomb"), 14);
  EXPECT_THAT(coordination_sequence(lattice, lattice.site_at(0), 7),
              ElementsAre(1, 3, 6, 9, 12, 15, 18));
}

TEST(Rings, HydrogenPeroxideHasTheCountsOfOeisA344071) {
  for (Leg leg = 0; leg < 3; ++leg) {
    const auto through_edge = [&](std::size_t length) {
      const std::vector<Ring> rings = rings_through(peroxide(), 1, length);
      return std::count_if(rings.begin(), rings.end(), [&](const Ring& ring) {
        return ring.front() == leg || ring.back() == leg;
      });
    };
    EXPECT_THAT((std::array{through_edge(10), through_edge(12), through_edge(14)}),
                ElementsAre(10, 0, 14));
  }
  const std::vector<Ring> shortest = ring_moves(Lattice(peroxide(), 4)).local[0];
  ASSERT_EQ(shortest.size(), 15);
  EXPECT_EQ(shortest[0].size(), 10);
}

/// Built in, with a cell of long and diagonal edges, and one whose two sites share all edges.
std::vector<UnitCell> varied_cells() {
  std::vector<UnitCell> cells(built_in_lattices().begin(), built_in_lattices().end());
  std::erase_if(cells, [](const UnitCell& cell) { return !cell.is_trivalent(); });
  cells.emplace_back(CellDescription{"hex", 2, {{0, 1, {}}, {0, 1, {1, 0}}, {0, 1, {0, 1}}}});
  cells.emplace_back(CellDescription{"sheared", 2, {{0, 1, {}}, {0, 1, {5, 2}}, {0, 1, {-7, -3}}}});
  cells.push_back(built_in_lattice("honeycomb").with_aspect({3, 1, 1}));
  cells.push_back(built_in_lattice("hydrogen-peroxide").with_aspect({1, 2, 1}));
  cells.push_back(built_in_lattice("star").with_aspect({1, 2, 1}));
  return cells;
}

/// The parities of the winding numbers, as bits.
unsigned parities_of(const Lattice& lattice, unsigned kind, const Ring& ring) {
  Site site = lattice.site_in({}, kind);
  Shift shift;
  for (const Leg leg : ring) {
    shift += lattice.shift(site, leg);
    site = lattice.neighbor(site, leg);
  }
  EXPECT_EQ(site, lattice.site_in({}, kind));
  const auto [x, y, z] = lattice.winding_of(shift);
  return (x & 1) | (y & 1) << 1 | (z & 1) << 2;
}

TEST(Rings, CloseAndReachEveryParityOfTheWindings) {
  for (const UnitCell& cell : varied_cells()) {
    for (const int L : {cell.smallest_L(), 6}) {
      SCOPED_TRACE(cell.name() + " L=" + std::to_string(L));
      const Lattice lattice(cell, L);
      const RingMoves moves = ring_moves(lattice);
      std::set<unsigned> reached = {0};
      for (unsigned kind = 0; kind < lattice.kinds(); ++kind) {
        for (const Ring& ring : moves.local[kind]) EXPECT_EQ(parities_of(lattice, kind, ring), 0);
        for (const Ring& ring : moves.winding[kind]) {
          for (const unsigned known : std::set(reached)) {
            reached.insert(known ^ parities_of(lattice, kind, ring));
          }
        }
      }
      EXPECT_EQ(reached.size(), 1U << cell.dimension());
    }
  }
}

void expect_consistent(const Lattice& lattice, std::uint32_t index) {
  const Site site = lattice.site_at(index);
  ASSERT_LT(site, lattice.slots());
  ASSERT_EQ(lattice.index_of(site), index);
  for (Leg leg = 0; leg < 3; ++leg) {
    const Site neighbor = lattice.neighbor(site, leg);
    const bool crosses = lattice.crosses_face(lattice.cell_of(site), lattice.kind_of(site), leg);
    const Site straight = site + lattice.step(site, leg);
    ASSERT_EQ(lattice.neighbor(neighbor, lattice.arrival(site, leg)), site);
    ASSERT_EQ(lattice.leg_between(site, neighbor), leg);
    ASSERT_EQ(lattice.leg_between(site, straight), leg);
    ASSERT_EQ(lattice.neighbor(site, leg, crosses ? 1 : 0), neighbor);
    ASSERT_LT(straight, lattice.slots());
    ASSERT_NE(straight, spare_slot);
    const Coordinates cell = lattice.cell_of(straight);
    const Coordinates& extent = lattice.extent();
    const bool is_site = straight >= lattice.site_at(0) && cell[0] < extent[0] &&
                         cell[1] < extent[1] && cell[2] < extent[2];
    ASSERT_EQ(is_site, !crosses);
  }
}

TEST(Lattice, StepTablesAgreeWithTheCellAtEverySize) {
  for (const UnitCell& cell : varied_cells()) {
    for (int L = cell.smallest_L(); L <= cell.largest_L(); L += L < 12 ? cell.step_of_L() : 252) {
      SCOPED_TRACE(cell.name() + " L=" + std::to_string(L));
      const Lattice lattice(cell, L);
      const std::uint32_t stride = lattice.sites() / 1500 * 2 + 1;
      for (std::uint32_t index = 0; index < lattice.sites(); index += stride) {
        expect_consistent(lattice, index);
        expect_consistent(lattice, lattice.sites() - 1 - index);
      }
    }
  }
}

TEST(Lattice, StepTablesServeACellOfManySites) {
  const UnitCell cell(supercell(built_in_lattice("square-octagon"), 72));
  for (const int L : {1, 2, 3}) {
    const Lattice lattice(cell, L);
    for (std::uint32_t index = 0; index < lattice.sites(); index += 7)
      expect_consistent(lattice, index);
  }
}

TEST(Lattice, AFewSitesOfARouteGiveItsShift) {
  std::mt19937 random(5);
  for (const UnitCell& cell : varied_cells()) {
    for (const int L : {cell.smallest_L(), 6, 14, 50}) {
      const Lattice lattice(cell, L);
      // It prefers one direction, so that it goes round the torus.
      std::vector<Site> route = {lattice.site_at(0)};
      Shift shift;
      for (int step = 0; step < 3000; ++step) {
        Leg leg = random() % 3;
        if (lattice.shift(route.back(), leg).cells[0] < 0) leg = random() % 3;
        shift += lattice.shift(route.back(), leg);
        route.push_back(lattice.neighbor(route.back(), leg));
      }
      EXPECT_EQ(lattice.shift_along(route), shift) << cell.name() << " L=" << L;
    }
  }
}

}  // namespace
}  // namespace loopworm
