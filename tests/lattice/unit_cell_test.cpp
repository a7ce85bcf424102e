#include "lattice/unit_cell.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "lattice/built_in.hpp"
#include "lattice/random_cells.hpp"
#include "lattice/shells.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

UnitCell plane_cell(std::vector<Edge> edges) { return UnitCell({"plane", 2, std::move(edges)}); }

double edge_length(const CellDescription& cell, const Edge& edge) {
  Position step{};
  for (int axis = 0; axis < cell.dimension; ++axis) {
    const double part = cell.sites[edge.to][axis] + edge.offset[axis] - cell.sites[edge.from][axis];
    for (int i = 0; i < 3; ++i) step[i] += part * cell.vectors[axis][i];
  }
  return std::hypot(step[0], step[1], step[2]);
}

/// The honeycomb in a cell of `width` × 1 rhombi.
std::vector<Edge> honeycomb_strip(int width) {
  std::vector<Edge> edges;
  for (int i = 0; i < width; ++i) {
    edges.push_back({2 * i, 2 * i + 1});
    edges.push_back({2 * i, 2 * i + 1, {0, 1}});
    edges.push_back({2 * i, 2 * ((i + 1) % width) + 1, {(i + 1) / width, 0}});
  }
  return edges;
}

TEST(BuiltIn, LatticesHaveThePublishedCoordinationSequencesAndRings) {
  struct Published {
    std::string_view name;
    int ring;
    std::vector<int> sequence;
  };
  // OEIS A038620, A008486, A250122 and A008576, and the RCSR's net ths.
  const std::vector<Published> table = {
      {"hydrogen-peroxide", 10, {3, 6, 12, 24, 35, 48, 69, 86, 108, 138}},
      {"honeycomb", 6, {3, 6, 9, 12, 15, 18, 21, 24, 27, 30}},
      {"star", 3, {3, 4, 6, 8, 12, 14, 15, 18, 21, 22}},
      {"square-octagon", 4, {3, 5, 8, 11, 13, 16, 19, 21, 24, 27}},
      {"hyperhoneycomb", 10, {3, 6, 12, 24, 38, 56, 77, 102, 129, 160}},
      // OEIS A008574, A008458, A008579, A005899, A005897, A005901, A008253 and A007899.
      {"square", 4, {4, 8, 12, 16, 20, 24, 28, 32, 36, 40}},
      {"triangular", 3, {6, 12, 18, 24, 30, 36, 42, 48, 54, 60}},
      {"kagome", 3, {4, 8, 14, 18, 22, 28, 30, 38, 38, 48}},
      {"cubic", 4, {6, 18, 38, 66, 102, 146, 198, 258, 326, 402}},
      {"bcc", 4, {8, 26, 56, 98, 152, 218, 296, 386, 488, 602}},
      {"fcc", 3, {12, 42, 92, 162, 252, 362, 492, 642, 812, 1002}},
      {"diamond", 6, {4, 12, 24, 42, 64, 92, 124, 162, 204, 252}},
      {"hcp", 3, {12, 44, 96, 170, 264, 380, 516, 674, 852, 1052}},
      // The RCSR's net crs.
      {"pyrochlore", 3, {6, 18, 48, 78, 126, 182, 240, 330, 390, 522}}};
  ASSERT_EQ(table.size(), built_in_lattices().size());
  for (const auto& [name, ring, sequence] : table) {
    const UnitCell& cell = built_in_lattice(name);
    EXPECT_EQ(girth(cell), ring) << name;
    for (int site = 0; site < cell.sites(); ++site) {
      EXPECT_EQ(coordination_sequence(cell, site, 10), sequence) << name << ", site " << site;
    }
  }
  EXPECT_THROW(built_in_lattice("Star"), InputError);
}

TEST(BuiltIn, EveryEdgeIsDrawnWithLengthOne) {
  for (const UnitCell& cell : built_in_lattices()) {
    for (const Edge& edge : cell.description().edges) {
      EXPECT_NEAR(edge_length(cell.description(), edge), 1, 1e-14) << cell.name();
    }
  }
}

TEST(BuiltIn, TheClassicLatticesCountLOnTheirGrids) {
  const UnitCell& peroxide = built_in_lattices().front();
  const UnitCell& honeycomb = built_in_lattice("honeycomb");
  EXPECT_EQ(peroxide.id(), "hydrogen-peroxide");
  EXPECT_EQ(honeycomb.id(), "honeycomb");
  EXPECT_EQ(peroxide.torus_sites(6), 216);
  EXPECT_EQ(honeycomb.torus_sites(6), 72);
  EXPECT_EQ(honeycomb.extent(6), (Coordinates{6, 3, 1}));
  for (const UnitCell& cell : {peroxide, honeycomb}) {
    EXPECT_EQ(cell.smallest_L(), 2);
    EXPECT_EQ(cell.step_of_L(), 2);
    EXPECT_EQ(cell.largest_L(), 1024);
  }
}

// Stores hold these ids. tests/cli/test_lattice_files.py derives one from its definition.
TEST(BuiltIn, IdsNeverChange) {
  EXPECT_EQ(built_in_lattice("star").id(), "graph:c217d980cd367f79d12b2b0f0cf7e3ce");
  EXPECT_EQ(built_in_lattice("square-octagon").id(), "graph:c2f981d0d57ff558d5ae513e4e8b5bcf");
  EXPECT_EQ(built_in_lattice("hyperhoneycomb").id(), "graph:bb78e6180530d1894ea27bb2f59f781d");
  EXPECT_EQ(built_in_lattice("square").id(), "graph:1afb3be60dcf48029dc450893a160ee6");
  EXPECT_EQ(built_in_lattice("triangular").id(), "graph:d5ce0413e1a610dcebe34694f39acbb7");
  EXPECT_EQ(built_in_lattice("kagome").id(), "graph:f1b0f258fb3e2421de97db4591929415");
  EXPECT_EQ(built_in_lattice("cubic").id(), "graph:0c594f26c9d102e2d953ae6ea84671de");
  EXPECT_EQ(built_in_lattice("bcc").id(), "graph:d2e3d300220d4eb55ece51ea72b4a916");
  EXPECT_EQ(built_in_lattice("fcc").id(), "graph:016b8cc4407b7e3cc0101b9ccd8a46fa");
  EXPECT_EQ(built_in_lattice("diamond").id(), "graph:c8426ba300ad5079445d666b6952b8b6");
  EXPECT_EQ(built_in_lattice("pyrochlore").id(), "graph:8dc2180f432e84eefa380649e1727a7d");
  EXPECT_EQ(built_in_lattice("hcp").id(), "graph:d2674124bc2c0acae573bfe97b39e5a9");
}

TEST(UnitCell, TheDefaultPictureOfTheHoneycombIsRegularInAnyCell) {
  for (const int width : {1, 3, 500}) {
    const UnitCell cell = plane_cell(honeycomb_strip(width));
    for (const Edge& edge : cell.description().edges) {
      ASSERT_NEAR(edge_length(cell.description(), edge), 1, 1e-9) << width;
    }
  }
}

TEST(UnitCell, PicturesAndNamesChangeNeitherTheIdNorThePositions) {
  const UnitCell& star = built_in_lattice("star");
  const UnitCell bare = plane_cell(star.description().edges);
  EXPECT_EQ(bare.id(), star.id());
  EXPECT_EQ(bare.positions(), star.positions());
  EXPECT_NE(bare.description().sites, star.description().sites);
  EXPECT_EQ(star.renamed("a\nb").name(), "a\\nb");
  EXPECT_EQ(star.renamed("other").id(), star.id());
}

TEST(UnitCell, SmallestLIsPastTheLastTorusWithADoubleEdge) {
  EXPECT_EQ(plane_cell(honeycomb_strip(1)).smallest_L(), 2);
  // The offsets differ by (1, 0), (5, 1) and (4, 1): a long edge alone is no obstacle.
  EXPECT_EQ(plane_cell({{0, 1}, {0, 1, {1, 0}}, {0, 1, {5, 1}}}).smallest_L(), 2);
  // At L = 2 an edge to the next image is the same as that to the last.
  EXPECT_EQ(plane_cell({{0, 0, {1, 0}}, {0, 1}, {1, 1, {0, 1}}}).smallest_L(), 3);
  EXPECT_EQ(built_in_lattice("star").smallest_L(), 1);
}

TEST(UnitCell, LargestLKeepsTheSitesWithinTheLimit) {
  const UnitCell& cell = built_in_lattice("hyperhoneycomb");
  EXPECT_LE(cell.torus_sites(cell.largest_L()), 0x1p30);
  EXPECT_GT(cell.torus_sites(cell.largest_L() + 1), 0x1p30);
}

TEST(UnitCell, ALargeCellKeepsItsLatticeAndItsPlaces) {
  const UnitCell cell(supercell(built_in_lattice("cubic"), 28));
  EXPECT_EQ(cell.sites(), 21'952);
  EXPECT_EQ(cell.smallest_L(), 1);
  EXPECT_EQ(girth(cell), 4);
  EXPECT_THAT(coordination_sequences(cell), testing::Each(testing::ElementsAre(6, 18, 38)));
  for (const double place : cell.positions().back()) EXPECT_NEAR(place, 27.0 / 28, 1e-12);
}

/// The fcc lattice on the points whose coordinates have an even sum, in a cell of one site.
CellDescription fcc_shells(int largest_square) {
  CellDescription cell{"far", 3};
  for (int code = 0; code < 11 * 11 * 11; ++code) {
    const int a = code % 11 - 5;
    const int b = code / 11 % 11 - 5;
    const int c = code / 121 - 5;
    const int square = (a + b) * (a + b) + (b + c) * (b + c) + (c + a) * (c + a);
    if (square > 0 && square <= largest_square) cell.edges.push_back({0, 0, {a, b, c}});
  }
  return cell;
}

// Ten shells hold 12 + 6 + 24 + 12 + 24 + 8 + 48 + 6 + 36 + 24 neighbours (OEIS A004015).
TEST(UnitCell, ASiteMayHaveHundredsOfEdges) {
  const UnitCell cell(fcc_shells(20));
  EXPECT_EQ(cell.degree(0), 200);
  EXPECT_EQ(girth(cell), 3);
  EXPECT_THAT([] { UnitCell{fcc_shells(26)}; },
              testing::ThrowsMessage<InvalidCell>(testing::HasSubstr("limit of 255 a site")));
}

TEST(UnitCell, RefusesMoreSitesThanTheLimit) {
  EXPECT_THAT([] { plane_cell(honeycomb_strip(max_cell_sites / 2 + 1)); },
              testing::ThrowsMessage<InvalidCell>(testing::HasSubstr("limit of 32768 sites")));
}

TEST(UnitCell, RefusesACellOfWhichNoTorusFits) {
  CellDescription cell{"far", 3, honeycomb_strip(max_cell_sites / 2)};
  cell.edges[0].offset = {64, 64, 64};
  cell.edges[3].offset = {0, 0, 1};
  EXPECT_THAT([&] { UnitCell{cell}; },
              testing::ThrowsMessage<InvalidCell>(testing::HasSubstr("no torus")));
}

}  // namespace
}  // namespace loopworm
