#include "lattice/bounds.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <string_view>
#include <vector>

#include "lattice/built_in.hpp"
#include "lattice/random_cells.hpp"

namespace loopworm {
namespace {

TEST(Bounds, AreThoseOfTheBetheLatticeAndOfMeanFieldForEqualBonds) {
  for (const UnitCell& cell : built_in_lattices()) {
    EXPECT_NEAR(loop_bound(cell), 1 / (cell.mean_degree() - 1), 1e-9) << cell.name();
    EXPECT_NEAR(spin_bound(cell), 1 / cell.mean_degree(), 1e-9) << cell.name();
    EXPECT_EQ(loop_bound(cell.with_aspect({2, 1, 1})), loop_bound(cell));
  }
}

TEST(Bounds, LieBelowTheIsingPointsButNotFarBelow) {
  // Exact in the plane. In space: arXiv:1806.03558, Lundow and Campbell, Deng and Blöte (2003).
  const std::vector<std::pair<std::string_view, double>> critical_K = {
      {"square", std::atanh(std::numbers::sqrt2 - 1)},
      {"triangular", std::log(3.0) / 4},
      {"kagome", std::log(3 + 2 * std::numbers::sqrt3) / 4},
      {"cubic", 0.2216546},
      {"bcc", 0.157372},
      {"fcc", 0.102069},
      {"diamond", 0.369740}};
  for (const auto& [name, K] : critical_K) {
    const UnitCell& cell = built_in_lattice(name);
    for (const double ratio : {std::tanh(K) / loop_bound(cell), K / spin_bound(cell)}) {
      EXPECT_GT(ratio, 1) << name;
      EXPECT_LT(ratio, 2) << name;
    }
  }
}

// Onsager: the transition is where sinh 2K1 sinh 2K2 = 1.
TEST(Bounds, FollowTwoCouplingsOnTheSquareLattice) {
  for (const double weak : {0.9, 0.4, 1e-2, 1e-4, 1e-50}) {
    const UnitCell cell({"", 2, {{0, 0, {1, 0}, 3}, {0, 0, {0, 1}, -3 * weak}}});
    EXPECT_NEAR(spin_bound(cell), 1 / (2 + 2 * weak), 1e-9);
    EXPECT_LT(loop_bound(cell), 1);
    const double K = std::atanh(loop_bound(cell));
    const double product = std::sinh(2 * K) * std::sinh(2 * weak * K);
    EXPECT_LT(product, 1) << weak;
    if (weak > 1e-5) {
      EXPECT_GT(product, 0.4) << weak;
    }
  }
}

// A walk on the Lieb lattice has three ways on at every second step.
TEST(Bounds, KnowUnlikeSites) {
  const UnitCell lieb({"", 2, {{0, 1}, {1, 0, {1, 0}}, {0, 2}, {2, 0, {0, 1}}}});
  EXPECT_NEAR(loop_bound(lieb), 1 / std::sqrt(3), 1e-9);
  EXPECT_NEAR(spin_bound(lieb), 1 / std::sqrt(8), 1e-9);
}

using Dense = std::vector<std::vector<double>>;

/// Of a matrix without negative entries, from its 2^40th power.
double spectral_radius(Dense matrix) {
  double logarithm = 0;
  for (int squarings = 0; squarings < 40; ++squarings) {
    double sum = 0;
    for (const auto& row : matrix) sum += std::accumulate(row.begin(), row.end(), 0.0);
    logarithm += std::ldexp(std::log(sum), -squarings);
    Dense square(matrix.size(), std::vector<double>(matrix.size()));
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      for (std::size_t k = 0; k < matrix.size(); ++k) {
        const double factor = matrix[i][k] / (sum * sum);
        for (std::size_t j = 0; j < matrix.size(); ++j) square[i][j] += factor * matrix[k][j];
      }
    }
    matrix = square;
  }
  return std::exp(logarithm);
}

Dense non_backtracking_steps(const UnitCell& cell, double x) {
  std::vector<std::pair<int, Leg>> steps;
  for (int site = 0; site < cell.sites(); ++site) {
    for (Leg leg = 0; leg < cell.degree(site); ++leg) steps.emplace_back(site, leg);
  }
  Dense matrix;
  for (const auto& [site, leg] : steps) {
    const Link& link = cell.link(site, leg);
    std::vector<double>& row = matrix.emplace_back();
    for (const auto& [next_site, next_leg] : steps) {
      const bool follows = next_site == link.site && next_leg != link.arrival;
      row.push_back(follows ? std::tanh(link.strength * std::atanh(x)) : 0);
    }
  }
  return matrix;
}

TEST(Bounds, AgreeWithDenseMatricesOnRandomCells) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const UnitCell cell = random_coupled_cell(seed, 2 + seed % 2, 1 + seed % 7);
    SCOPED_TRACE(lattice_toml(cell));
    EXPECT_NEAR(spectral_radius(non_backtracking_steps(cell, loop_bound(cell))), 1, 1e-6);
    Dense strengths(cell.sites(), std::vector<double>(cell.sites()));
    for (int site = 0; site < cell.sites(); ++site) {
      for (const Link& link : cell.links(site)) strengths[site][link.site] += link.strength;
    }
    EXPECT_NEAR(spectral_radius(strengths) * spin_bound(cell), 1, 1e-7);
  }
}

TEST(Bounds, DoNotDependOnTheCell) {
  const UnitCell small = random_coupled_cell(7, 3, 5);
  const UnitCell large(supercell(small, 16));
  ASSERT_GT(large.sites(), 20'000);
  EXPECT_NEAR(loop_bound(large), loop_bound(small), 1e-8);
  EXPECT_NEAR(spin_bound(large), spin_bound(small), 1e-8);
}

}  // namespace
}  // namespace loopworm
