// Checks the exact values themselves, and the paper's lemma.
#include "chain/enumeration.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace loopworm::exact {
namespace {

const Graph& cube() {
  static const Graph graph = graph_of("hydrogen-peroxide", 2);
  return graph;
}

// The expected values come from the independent enumeration that made exact_L4.csv.
TEST(Enumeration, AgreesWithAnotherOne) {
  EXPECT_NEAR(walks(count_walks(cube()), 0.55, 8).at("chi"), 10.556839, 1e-6);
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
  for (const auto& [n, x] : {std::pair{2, 0.55}, {3, 0.55}, {2, 1.3}, {3, 1.3}}) {
    const Values graphs = loops(cube(), n, x);
    EXPECT_NEAR(spin_susceptibility(cube(), face_spins(n), x), graphs.at("chi_face"), 1e-7);
    EXPECT_NEAR(spin_susceptibility(cube(), corner_spins(n), x), graphs.at("chi_corner"), 1e-7);
    EXPECT_NEAR(spin_susceptibility(cube(), sphere_spins(n), x), graphs.at("chi"), 1e-7);
  }
}

}  // namespace
}  // namespace loopworm::exact
