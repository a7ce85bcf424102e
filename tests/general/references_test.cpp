// The references against each other, and against the engine for three equal bonds a site.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "general/cells.hpp"
#include "general/comparison.hpp"
#include "general/enumeration.hpp"
#include "general/pairings.hpp"
#include "general/spins.hpp"

namespace loopworm::reference {
namespace {

/// Of those that both give, which must be `at_least`.
void expect_same(const Values& found, const Values& expected, int at_least, double tolerance) {
  int compared = 0;
  for (const auto& [name, value] : found) {
    if (!expected.contains(name)) continue;
    ++compared;
    const double other = expected.at(name);
    const double allowed = std::isnan(other) ? 0 : tolerance * (1 + std::abs(other));
    EXPECT_THAT(value, testing::NanSensitiveDoubleNear(other, allowed)) << name;
  }
  EXPECT_GE(compared, at_least);
}

TEST(References, TheEnumerationIsTheSumOverPairings) {
  for (const auto& [point, most_bonds] : {std::pair{Box{"square", {2, 2}}.loops(0.6, 0.5), 8},
                                          {Box{"square-J", {2, 2}}.loops(0, 0.7, 1.5), 8},
                                          {Box{"rocksalt", {1, 1, 1}}.loops(2.5, 0.4, 0.6), 6},
                                          {Box{"motley-J", {2, 1}}.loops(1, 0.7), 12},
                                          {Box{"triangular-J", {2, 2}}.loops(1.5, 0.5, 2), 7},
                                          {Box{"spur-J", {1, 1}}.spins(1.5, 0.5), 6},
                                          {Box{"triangular-J", {2, 2}}.spins(0.7, 0.3), 4}}) {
    SCOPED_TRACE(label(point));
    const Values expected = sum_over_pairings(point, most_bonds);
    expect_same(Enumeration(point, most_bonds).values(point), expected,
                static_cast<int>(expected.size()), 1e-5);
  }
}

TEST(References, TheLoopsAtOneComponentAreIsingSpins) {
  for (const ChainPoint& point :
       {Box{"square", {2, 3}}.loops(1, 0.45), Box{"triangular-J", {2, 2}}.loops(1, 0.5),
        Box{"motley-J", {2, 1}}.loops(1, 0.8), Box{"rocksalt", {2, 1, 1}}.loops(1, 0.2)}) {
    SCOPED_TRACE(label(point));
    expect_same(Enumeration(point).values(point), integrate_spins(point), 17, 1e-5);
  }
}

TEST(References, TheLinesAreTheExpansionOfTheSpins) {
  for (const auto& [box, most_bonds, coupling] :
       {std::tuple{Box{"spur-J", {1, 1}}, 16, 0.6}, {Box{"square-J", {2, 2}}, 12, 0.15}}) {
    const Enumeration lines(box.spins(1, coupling), most_bonds);
    for (const double n : {1, 2, 3}) {
      const ChainPoint point = box.spins(n, coupling / n);
      SCOPED_TRACE(label(point));
      expect_same(lines.values(point), integrate_spins(point, 12), n == 1 ? 18 : 24, 1e-4);
    }
  }
}

TEST(SlowReferences, MetropolisMatchesTheQuadrature) {
  for (const ChainPoint& point :
       {Box{"square-J", {2, 2}}.spins(2, 0.3), Box{"spur-J", {1, 1}}.spins(3, 0.6)}) {
    SCOPED_TRACE(label(point));
    Measurements found = metropolis(point, 3e6);
    std::erase_if(found, [](const auto& entry) { return entry.first.starts_with("dG"); });
    expect_match(sampling::without(found, {"c"}), as_measurements(integrate_spins(point)));
  }
}

// For n > 0 that engine's paths end on edges, so its open ensemble is another.
TEST(SlowReferences, TheEnumerationMatchesTheTrivalentEngine) {
  for (const Box& box : {Box{"hex", {2, 3}}, Box{"square-octagon", {2, 2}}}) {
    const Enumeration enumeration(box.loops(1, 1));
    for (const auto& [n, x] : {std::pair{0.0, 0.5}, {0.6, 0.7}, {3.0, 0.9}}) {
      const ChainPoint point = box.loops(n, x);
      SCOPED_TRACE(label(point));
      const Measurements found = sampling::simulate(point, 3e6);
      expect_match(n == 0 ? found : sampling::without(found, {"Wopen", "Lp", "xi_L"}),
                   as_measurements(enumeration.values(point)));
    }
  }
}

}  // namespace
}  // namespace loopworm::reference
