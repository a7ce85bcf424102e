#include "lattice/lattice.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "lattice/rings.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;

const Geometry& peroxide() { return geometry_named("hydrogen-peroxide"); }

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
  const Lattice lattice(geometry_named("honeycomb"), 14);
  EXPECT_THAT(coordination_sequence(lattice, lattice.site_at(0), 7),
              ElementsAre(1, 3, 6, 9, 12, 15, 18));
}

TEST(Rings, HydrogenPeroxideHasTheCountsOfOeisA344071) {
  for (Leg leg = 0; leg < 3; ++leg) {
    const auto through_edge = [&](std::size_t length) {
      const std::vector<Ring> rings = rings_through(peroxide(), {1, 0, 0}, length);
      return std::count_if(rings.begin(), rings.end(), [&](const Ring& ring) {
        return ring.front() == leg || ring.back() == leg;
      });
    };
    EXPECT_THAT((std::array{through_edge(10), through_edge(12), through_edge(14)}),
                ElementsAre(10, 0, 14));
  }
  const std::vector<Ring> shortest = shortest_rings_through(peroxide(), {0, 0, 0});
  ASSERT_EQ(shortest.size(), 15);
  EXPECT_EQ(shortest[0].size(), 10);
}

TEST(Rings, WindingRingsCloseAndCoverEveryAxis) {
  for (const Geometry& geometry : geometries()) {
    const Lattice lattice(geometry, 6);
    const Site start = lattice.site_at(7);
    std::set<unsigned> axes;
    for (const Ring& ring : winding_rings_through(lattice, lattice.coordinates(start))) {
      Site site = start;
      Winding winding = 0;
      for (const Leg leg : ring) {
        if (lattice.crosses_face(lattice.coordinates(site), leg)) {
          winding += lattice.crossing(site, leg);
        }
        site = lattice.neighbor(site, leg);
      }
      EXPECT_EQ(site, start);
      axes.insert(wrapped_axes(winding));
    }
    EXPECT_EQ(axes, geometry.dimension == 3 ? (std::set{1U, 2U, 4U}) : (std::set{1U, 2U}));
  }
}

void expect_consistent(const Lattice& lattice, std::uint32_t index) {
  const Site site = lattice.site_at(index);
  ASSERT_LT(site, lattice.cells());
  ASSERT_EQ(lattice.index_of(site), index);
  for (Leg leg = 0; leg < 3; ++leg) {
    const Site neighbor = lattice.neighbor(site, leg);
    const bool crosses = lattice.crosses_face(lattice.coordinates(site), leg);
    const Site straight = site + lattice.step(site, leg);
    ASSERT_EQ(lattice.neighbor(neighbor, leg), site);
    ASSERT_EQ(lattice.leg_between(site, neighbor), leg);
    ASSERT_EQ(lattice.leg_between(site, straight), leg);
    ASSERT_EQ(site + lattice.step(site, leg, crosses ? 1 : 0), neighbor);
    ASSERT_LT(straight, lattice.cells());
    ASSERT_NE(straight, spare_cell);
    const std::uint32_t alias = lattice.index_of(straight);
    ASSERT_EQ(alias < lattice.sites() && lattice.site_at(alias) == straight, !crosses);
  }
}

TEST(Lattice, StepTablesAgreeWithTheGeometryAtEveryEvenSize) {
  for (const Geometry& geometry : geometries()) {
    for (int L = 2; L <= 1024; L += L < 16 ? 2 : 126) {
      SCOPED_TRACE(std::string(geometry.name) + " L=" + std::to_string(L));
      const Lattice lattice(geometry, L);
      const std::uint32_t stride = lattice.sites() / 3000 * 2 + 1;
      for (std::uint32_t index = 0; index < lattice.sites(); index += stride) {
        expect_consistent(lattice, index);
        expect_consistent(lattice, lattice.sites() - 1 - index);
      }
    }
  }
}

TEST(Lattice, WindingsOfOppositeSignsDoNotCancel) {
  constexpr Winding y = Winding{1} << 21;
  constexpr Winding z = y << 21;
  EXPECT_EQ(wrapped_axes(0), 0);
  EXPECT_EQ(wrapped_axes(-1), 0b001);
  EXPECT_EQ(wrapped_axes(y - 1), 0b011);
  EXPECT_EQ(wrapped_axes(z - 2), 0b101);
  EXPECT_EQ(wrapped_axes(y - z), 0b110);
}

}  // namespace
}  // namespace loopworm
