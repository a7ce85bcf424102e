// Checks the exact values themselves, and the paper's lemma.
#include "chain/enumeration.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "chain/small_cells.hpp"

namespace loopworm::exact {
namespace {

const Graph& cube() {
  static const Graph graph = graph_of("hydrogen-peroxide", 2);
  return graph;
}

// The expected values come from the independent enumeration that made exact_L4.csv.
TEST(Enumeration, AgreesWithAnotherOne) {
  EXPECT_NEAR(walks(cube(), 0.55).at("chi"), 10.556839, 1e-6);
  const std::array<std::array<double, 4>, 4> known = {{{0.5, 7.902044, 7.906390, 0.175503},
                                                       {1, 6.611368, 6.611368, 0.261357},
                                                       {2, 5.376056, 5.334372, 0.344556},
                                                       {10, 4.099186, 3.384607, 0.441850}}};
  for (const auto& [n, T, chi, R] : known) {
    const Values values = loops(cube(), n, 0.55);
    EXPECT_NEAR(values.at("T"), T, 1e-6);
    EXPECT_NEAR(values.at("chi"), chi, 1e-6);
    EXPECT_NEAR(values.at("R"), R, 1e-6);
  }
  EXPECT_NEAR(tabulated_loops(2, 0.5257533).at("Ql"), 0.672262, 1e-6);
  EXPECT_NEAR(tabulated_loops(2, 0.5257533).at("dR_dx"), 4.034681, 1e-6);
}

TEST(Enumeration, AgreesWithAnotherOneOnWindingAndOpenPaths) {
  const Values values = values_on(cell_named("hydrogen-peroxide"), 2, 1, 0.55);
  const std::map<std::string, std::pair<double, double>> known = {{"W2", {0.265407, 1.358690}},
                                                                  {"Wopen", {0.940633, 1.109792}},
                                                                  {"Lp", {3.636106, 5.261348}},
                                                                  {"c", {-0.021453, -0.018644}}};
  for (const auto& [name, value] : known) {
    EXPECT_NEAR(values.at(name), value.first, 1e-6) << name;
    EXPECT_NEAR(values.at("d" + name + "_dx"), value.second, 1e-6) << name;
  }
  EXPECT_TRUE(std::isnan(values.at("xi_L")));
}

void expect_same_values(const Values& found, const Values& expected) {
  EXPECT_EQ(found.size(), expected.size());
  for (const auto& [name, value] : expected) {
    if (name.find('G') != std::string::npos) continue;  // The definitions have no cells to count.
    if (std::isnan(value) && std::isnan(found.at(name))) continue;
    EXPECT_NEAR(found.at(name), value, 1e-7 * (1 + std::abs(value))) << name;
  }
}

TEST(Enumeration, FindsTheDefinitionsInTheBuiltInCells) {
  for (const auto& [name, definition, L] : {std::tuple{"hydrogen-peroxide", "hydrogen-peroxide", 2},
                                            {"honeycomb", "honeycomb", 2},
                                            {"hex", "honeycomb", 3}}) {
    SCOPED_TRACE(name);
    const Graph graph = graph_of(definition, L);
    expect_same_values(values_on(cell_named(name), L, 0, 0.4), walks(graph, 0.4));
    expect_same_values(values_on(cell_named(name), L, 1.5, 0.4), loops(graph, 1.5, 0.4));
  }
  EXPECT_THROW(graph_of("star", 2), std::invalid_argument);
  EXPECT_THROW(torus_of(cell_named("grid"), 2), std::invalid_argument);
}

// A loop passes a triangle with the weight x² + x³, and leaves it alone with 1 + n x³.
TEST(Enumeration, MapsALatticeOfTrianglesOntoThePlainOne) {
  const double n = 1.7;
  const double x = 0.8;
  const Values star = values_on(cell_named("star"), 2, n, x);
  const Values plain = values_on(cell_named("hex"), 2, n, x * x * (1 + x) / (1 + n * x * x * x));
  for (const char* name : {"R", "W2"}) EXPECT_NEAR(star.at(name), plain.at(name), 1e-12) << name;
}

TEST(Enumeration, CountsWalksFromEverySiteAsTheLimitOfLoops) {
  const UnitCell& cell = cell_named("martini");
  const Values walk = values_on(cell, 2, 0, 0.6);
  EXPECT_NEAR(walk.at("chi"), values_on(cell, 2, 1e-12, 0.6).at("chi"), 1e-8);
  EXPECT_NEAR(walk.at("dchi_dx"), walk.at("chi") * walk.at("Nb") / 0.6, 1e-5);
}

std::vector<std::vector<double>> face_spins(int n) {
  std::vector<std::vector<double>> spins;
  for (int face = 0; face < 2 * n; ++face) spins.emplace_back(n)[face / 2] = face % 2 == 0 ? 1 : -1;
  return spins;
}

std::vector<std::vector<double>> corner_spins(int n) {
  std::vector<std::vector<double>> spins(1U << n);
  for (std::size_t corner = 0; corner < spins.size(); ++corner) {
    for (int axis = 0; axis < n; ++axis) {
      spins[corner].push_back(((corner >> axis & 1U) != 0 ? -1 : 1) / std::sqrt(n));
    }
  }
  return spins;
}

/// The hexagon and the icosahedron have the moments of the sphere up to the fifth.
std::vector<std::vector<double>> sphere_spins(int n) {
  std::vector<std::vector<double>> spins;
  const double golden = (1 + std::sqrt(5)) / 2;
  const double norm = std::hypot(1, golden);
  for (int k = 0; k < (n == 2 ? 6 : 12); ++k) {
    std::vector<double>& spin = spins.emplace_back(n);
    if (n == 2) {
      spin = {std::cos(k * M_PI / 3), std::sin(k * M_PI / 3)};
    } else {
      spin[k / 4] = (k % 2 == 0 ? 1 : -1) / norm;
      spin[(k / 4 + 1) % 3] = (k % 4 < 2 ? golden : -golden) / norm;
    }
  }
  return spins;
}

TEST(SlowLemma, SumsOverSpinsEqualTheSumOverGraphs) {
  // The second graph has odd rings and a bridge.
  const Graph stalk = torus_of(cell_named("stalk"), 1);
  for (const auto& [graph, n, x] : {std::tuple{cube(), 2, 0.55},
                                    {cube(), 3, 0.55},
                                    {cube(), 2, 1.3},
                                    {cube(), 3, 1.3},
                                    {stalk, 2, 0.8}}) {
    const Values graphs = loops(graph, n, x);
    EXPECT_NEAR(spin_susceptibility(graph, face_spins(n), x), graphs.at("chi_face"), 1e-7);
    EXPECT_NEAR(spin_susceptibility(graph, corner_spins(n), x), graphs.at("chi_corner"), 1e-7);
    EXPECT_NEAR(spin_susceptibility(graph, sphere_spins(n), x), graphs.at("chi"), 1e-7);
  }
}

}  // namespace
}  // namespace loopworm::exact
