// Couplings, their signs and units, and the aspect of a torus.
#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include <regex>
#include <set>
#include <string>
#include <vector>

#include "lattice/bond_classes.hpp"
#include "lattice/built_in.hpp"
#include "lattice/catalog.hpp"
#include "lattice/cell_graph.hpp"
#include "lattice/random_cells.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

CellDescription rectangular(double along_x, double along_y, std::string unit = "") {
  return {"mine",           2,  {{0, 0, {1, 0}, along_x}, {0, 0, {0, 1}, along_y}},
          {{1, 0}, {0, 1}}, {}, std::move(unit)};
}

CellDescription with_diagonals(double nearest, double diagonal) {
  CellDescription cell = rectangular(nearest, nearest);
  cell.edges.insert(cell.edges.end(), {{0, 0, {1, 1}, diagonal}, {0, 0, {1, -1}, diagonal}});
  return cell;
}

CellDescription antiferromagnet(std::string_view name) {
  CellDescription cell = built_in_lattice(name).description();
  for (Edge& edge : cell.edges) edge.coupling = -1;
  return cell;
}

std::string refusal_of(const CellDescription& description) {
  try {
    return "accepted as " + UnitCell(description).id();
  } catch (const InvalidCell& error) {
    return error.what();
  }
}

TEST(Couplings, GiveStrengthsAndTheScaleOfTemperature) {
  const UnitCell cell(rectangular(0.5, -2, "meV"));
  EXPECT_EQ(cell.strongest_coupling(), 2);
  for (const Link& link : cell.links(0)) EXPECT_EQ(link.strength, link.offset[0] != 0 ? 0.25 : 1);
  EXPECT_FALSE(cell.has_equal_couplings());
  EXPECT_TRUE(UnitCell(rectangular(3, -3)).has_equal_couplings());
  // From CODATA's tables of energy equivalents.
  for (const auto& [unit, kelvin] :
       std::vector<std::pair<std::string, double>>{{"", 1},
                                                   {"K", 1},
                                                   {"meV", 11.60451812},
                                                   {"eV", 11604.51812},
                                                   {"mRy", 157.8875124},
                                                   {"J", 7.242970516e22}}) {
    EXPECT_NEAR(UnitCell(rectangular(1, 2, unit)).temperature_scale() / kelvin, 2, 2e-9) << unit;
  }
}

TEST(Couplings, ZeroIsNoBondAndNanIsRefused) {
  EXPECT_EQ(UnitCell(with_diagonals(1, 0)), built_in_lattice("square"));
  EXPECT_THAT(refusal_of(rectangular(1, 0)),
              HasSubstr("without its edges of J = 0 the graph falls"));
  EXPECT_THAT(refusal_of(rectangular(0, -0.0)), HasSubstr("every edge of site 0 has J = 0"));
  for (const double coupling : {std::nan(""), HUGE_VAL, 1e-200}) {
    EXPECT_THAT(refusal_of(rectangular(1, coupling)), HasSubstr("at (0, 1) has J = "));
  }
}

TEST(Couplings, AreListedByShell) {
  CellDescription description = with_diagonals(2, 0.5);
  description.edges[1].coupling = 1;
  description.vectors[1][1] = 0.999;
  using testing::_;
  using testing::FieldsAre;
  EXPECT_THAT(bond_classes(UnitCell(description)),
              testing::ElementsAre(FieldsAre(1, 1, 2, 1), FieldsAre(1, 1, 1, 1),
                                   FieldsAre(2, testing::DoubleNear(1.414, 1e-3), 0.5, 2)));
  EXPECT_THAT(bond_classes(built_in_lattice("fcc")), testing::ElementsAre(FieldsAre(1, _, 1, 24)));
}

TEST(Catalog, LatticesThatDifferInAnythingHaveTheirOwnIdsAndNames) {
  const UnitCell mine(rectangular(1, 0.4));
  const UnitCell& honeycomb = built_in_lattice("honeycomb");
  const std::vector<UnitCell> cells = {mine,
                                       UnitCell(rectangular(1, std::nextafter(0.4, 1))),
                                       UnitCell(rectangular(1, -0.4)),
                                       UnitCell(rectangular(0.4, 1)),
                                       UnitCell(rectangular(2, 0.8)),
                                       UnitCell(rectangular(1, 0.4, "K")),
                                       UnitCell(rectangular(1, 0.4, "meV")),
                                       mine.with_aspect({2, 1, 1}),
                                       mine.with_aspect({1, 2, 1}),
                                       honeycomb,
                                       honeycomb.with_aspect({2, 1, 1}),
                                       UnitCell(rectangular(1, 2)).renamed("honeycomb:2x1")};
  LatticeCatalog catalog;
  for (const UnitCell& cell : cells) catalog.add(cell);
  std::set<std::string> ids;
  std::set<std::string> names;
  for (const UnitCell& cell : cells) {
    const UnitCell found = catalog.find(cell.id()).value();
    EXPECT_EQ(found.extent(4), cell.extent(4));
    EXPECT_EQ(found.description().edges, cell.description().edges);
    EXPECT_EQ(catalog.with_shown_name(cell), cell);
    ids.insert(cell.id());
    names.insert(catalog.with_shown_name(cell).name());
  }
  EXPECT_EQ(ids.size(), cells.size());
  EXPECT_EQ(names.size(), cells.size());
  EXPECT_THAT(names, testing::IsSupersetOf({"honeycomb", "honeycomb:2x1"}));
  for (const char* id :
       {"honeycomb:0x1", "honeycomb:1x1", "honeycomb:2x1x1", "honeycomb:2x", "a:2x1"}) {
    EXPECT_FALSE(catalog.find(id)) << id;
  }
}

TEST(Aspect, MultipliesTheCellsAndMovesTheLimits) {
  const UnitCell& cubic = built_in_lattice("cubic");
  const UnitCell slab = cubic.with_aspect({4, 4, 3});
  EXPECT_EQ(slab.name(), "cubic:4x4x3");
  EXPECT_EQ(slab.extent(5), (Coordinates{20, 20, 15}));
  EXPECT_EQ(slab.torus_sites(5), 6000);
  EXPECT_EQ(cubic.smallest_L(), 3);
  EXPECT_EQ(slab.smallest_L(), 1);
  EXPECT_EQ(slab.largest_L(), 281);  // The cube root of 2^30 / 48 is 281.7.
  EXPECT_EQ(slab.without_aspect().id(), cubic.id());
  EXPECT_EQ(built_in_lattice("honeycomb").with_aspect({1, 3, 0}).torus_sites(4), 3 * 32);

  EXPECT_THAT(cubic.size_problem(2).value(), HasSubstr("at least 3"));
  EXPECT_THAT(slab.size_problem(282).value(), HasSubstr("limit of 281 for cubic:4x4x3"));
  EXPECT_FALSE(slab.size_problem(281));
  const auto refusal = [](std::string_view name, Coordinates aspect) {
    return [=] { return built_in_lattice(name).with_aspect(aspect); };
  };
  EXPECT_THAT(refusal("square", {1, 1, 2}), ThrowsMessage<InputError>(HasSubstr("planar")));
  EXPECT_THAT(refusal("cubic", {1, 0, 1}), ThrowsMessage<InputError>(HasSubstr("from 1")));
  EXPECT_THAT(refusal("fcc", {999, 999, 999}), ThrowsMessage<InputError>(HasSubstr("Lower")));
}

TEST(Signs, BipartiteLatticesAreFerromagnetsInDisguise) {
  for (const char* name : {"triangular", "kagome", "fcc", "pyrochlore", "hcp", "star"}) {
    EXPECT_THAT(refusal_of(antiferromagnet(name)), HasSubstr("the ring of 3 edges")) << name;
  }
  for (const auto& [name, step] :
       {std::pair{"square", 2}, {"cubic", 2}, {"bcc", 1}, {"diamond", 1}}) {
    const UnitCell cell(antiferromagnet(name));
    EXPECT_TRUE(cell.is_staggered());
    EXPECT_EQ(cell.step_of_L(), step) << name;
  }
  const UnitCell stripes(rectangular(1, -1));
  EXPECT_THAT(stripes.size_problem(5).value(), HasSubstr("period of two cells"));
  EXPECT_THAT(stripes.size_problem(5).value(), HasSubstr("Use 4 or 6"));
  EXPECT_TRUE(stripes.with_aspect({2, 1, 1}).size_problem(5));
  EXPECT_FALSE(stripes.with_aspect({1, 2, 1}).size_problem(5));
}

TEST(Signs, FrustrationSaysWhichShellsAreFreeOfIt) {
  EXPECT_THAT(refusal_of(with_diagonals(1, -0.25)),
              HasSubstr("The nearest shell of neighbours, up to the length 1, would be free of it. "
                        "Leaving out the 2 longer bonds drops 20% of the sum of |J|."));
  CellDescription third = with_diagonals(-1, 0.5);
  third.edges.push_back({0, 0, {2, 0}, -1});
  EXPECT_THAT(refusal_of(third), testing::ContainsRegex("nearest 2 shells.*1.414.*drops 25%"));
  EXPECT_THAT(refusal_of(antiferromagnet("kagome")), HasSubstr("Even the nearest shell"));
  CellDescription chains = with_diagonals(1, -1);
  chains.vectors[0][0] = 0.01;
  EXPECT_THAT(refusal_of(chains), HasSubstr("fewest shells of neighbours that make a connected"));
}

TEST(Signs, OneWrongSignInALargeCellIsFound) {
  CellDescription description = supercell(built_in_lattice("cubic"), 28);
  const std::size_t wrong = 40'000;
  description.edges[wrong].coupling = -1;
  try {
    const UnitCell cell(description);
    FAIL();
  } catch (const InvalidCell& error) {
    EXPECT_EQ(error.edge, wrong);
    EXPECT_THAT(error.what(), HasSubstr("the ring of 4 edges"));
  }
}

/// Whether some state of the spins on a torus satisfies every bond.
bool torus_is_satisfiable(const UnitCell& unsigned_cell, const CellDescription& cell, int L) {
  CellDescription torus = supercell(unsigned_cell, L);
  for (std::size_t i = 0; i < torus.edges.size(); ++i) {
    torus.edges[i].coupling = cell.edges[i % cell.edges.size()].coupling;
  }
  std::vector<int> spins(static_cast<std::size_t>(unsigned_cell.torus_sites(L)));
  spins[0] = 1;
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (const Edge& edge : torus.edges) {
      const int sign = edge.coupling > 0 ? 1 : -1;
      if (spins[edge.from] * spins[edge.to] * sign < 0) return false;
      if ((spins[edge.from] == 0) == (spins[edge.to] == 0)) continue;
      spins[spins[edge.from] == 0 ? edge.from : edge.to] =
          sign * (spins[edge.from] + spins[edge.to]);
      has_changed = true;
    }
  }
  return true;
}

/// The product of the signs around the ring that a message names, or 0 if that is no ring.
int sign_of_named_ring(const std::string& message, const CellDescription& cell) {
  static const std::regex place(R"(site (\d+) at \((-?\d+), (-?\d+)(?:, (-?\d+))?\))");
  std::vector<std::pair<int, Coordinates>> ring;
  for (std::sregex_iterator it(message.begin(), message.end(), place), end; it != end; ++it) {
    const auto number = [&](int i) { return (*it)[i].matched ? std::stoi((*it)[i]) : 0; };
    ring.push_back({number(1), {number(2), number(3), number(4)}});
  }
  int product = 1;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const auto& near = ring[i];
    const auto& far = ring[(i + 1) % ring.size()];
    int sign = 0;
    for (const Edge& listed : cell.edges) {
      for (const Edge& edge : {listed, reversed(listed)}) {
        const bool joins = edge.from == near.first && edge.to == far.first &&
                           shifted(near.second, edge.offset) == far.second;
        if (joins) sign = edge.coupling > 0 ? 1 : -1;
      }
    }
    product *= sign;
  }
  return product;
}

TEST(Signs, RandomOnesAreAcceptedOnExactlyTheToriThatTheyDoNotFrustrate) {
  std::mt19937_64 random(1);
  std::array<int, 3> cases_by_step{};
  for (int trial = 0; trial < 300; ++trial) {
    const UnitCell plain = random_coupled_cell(random(), 2 + trial % 2, 1 + trial % 5);
    CellDescription description = plain.description();
    for (Edge& edge : description.edges) edge.coupling *= random() % 3 == 0 ? -1 : 1;
    const std::string message = refusal_of(description);
    SCOPED_TRACE(message);
    if (!message.starts_with("accepted")) {
      ++cases_by_step[0];
      EXPECT_FALSE(torus_is_satisfiable(plain, description, 4));
      if (message.find("and so on") != std::string::npos) continue;
      EXPECT_EQ(sign_of_named_ring(message, description), -1);
      continue;
    }
    const UnitCell cell(description);
    ++cases_by_step.at(cell.step_of_L());
    for (const int L : {4, 5}) {
      EXPECT_EQ(torus_is_satisfiable(plain, description, L), !cell.size_problem(L)) << L;
    }
  }
  EXPECT_THAT(cases_by_step, testing::Each(testing::Gt(15)));
}

}  // namespace
}  // namespace loopworm
