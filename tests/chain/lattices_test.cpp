// Every engine on lattices unlike the paper's.
#include <gtest/gtest.h>

#include "chain/small_cells.hpp"
#include "chain/trials.hpp"

namespace loopworm::sampling {
namespace {

std::vector<Trial> trials_on_small_tori() {
  struct Torus {
    const char* lattice;
    int L;
  };
  std::vector<Trial> trials;
  for (const auto& [lattice, L] : {Torus{"hex", 3},
                                   {"skew", 3},
                                   {"martini", 2},
                                   {"grid", 3},
                                   {"stalk", 1},
                                   {"star", 2},
                                   {"square-octagon", 1},
                                   {"hyperhoneycomb", 2}}) {
    const UnitCell& cell = exact::cell_named(lattice);
    const auto add = [&, size = L](const char* algorithm, double n, double x, double hits,
                                   std::optional<std::uint64_t> spacing = {}) {
      trials.push_back({{cell, algorithm, n, x, size}, hits, spacing});
    };
    add("directed", 0, 0.42, 3e6);
    add("directed", 0, 0.7, 3e6, 5);
    add("directed", 0.4, 0.75, 2e6);
    add("directed", 0.7, 0.45, 2e6, 3);
    add("directed", 1.6, 0.47, 2e6);
    add("directed", 4, 0.7, 2e6, 1);
    add("legs", 2.5, 0.6, 2e6);
    add("worm", 0, 0.6, 3e6);
    add("worm", 0.6, 0.8, 3e6);
    add("worm", 3, 0.48, 7e6, 2);
    add("colored", 1.7, 0.65, 3e6);
    add("plaquette", 1.5, 0.7, 4e5);
    add("plaquette-local", 0.6, 1.1, 4e5);
    add("cluster", 1, 0.6, 1e6);
    add("cluster", 2, 0.48, 1e6, 2);
  }
  return trials;
}

class SlowAnyLattice : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(, SlowAnyLattice, testing::ValuesIn(trials_on_small_tori()));

TEST_P(SlowAnyLattice, MatchesTheEnumeration) { expect_exact(GetParam(), 0.03); }

TEST(AnyLattice, TheTrialsReachADefinedCorrelationLength) {
  // By whether n is above 0, and x above 1/2.
  std::map<std::pair<bool, bool>, int> lattices;
  for (const Trial& trial : trials_on_small_tori()) {
    const ChainPoint& point = trial.point;
    if (point.algorithm != "directed" || point.sites() > 24) continue;
    lattices[{point.n > 0, point.x > 0.5}] += exact_values(point).at("c") >= least_cosine ? 1 : 0;
  }
  for (const auto& [kind, count] : lattices) EXPECT_GE(count, 2) << kind.first << kind.second;
}

TEST(SlowLoopLengths, MatchTheEnumeration) {
  for (const char* algorithm : {"directed", "worm"}) {
    ChainSettings settings = default_settings({"star", algorithm, 1.5, 0.9, 2});
    settings.distributions = true;
    const Measurements found = simulate(*make_chain(settings), settings, 4e6);
    ASSERT_TRUE(found.contains("loops[4]"));
    const exact::Values exact = exact_values(settings.point);
    expect_agreement(is_near_the_pole(exact) ? without(found, {"xi_L"}) : found, exact);
  }
}

TEST(SlowTwoPointFunction, MatchesTheEnumeration) {
  for (const auto& [lattice, L, last] : {std::tuple{"hex", 4, "Gy[2]"},
                                         {"honeycomb", 4, "Gx[2]"},
                                         {"skew", 3, "Gy[1]"},
                                         {"stalk", 1, "Gx[0]"},
                                         {"hyperhoneycomb", 2, "Gz[1]"}}) {
    for (const auto& [n, x] : {std::pair{0.0, 0.6}, {0.7, 0.45}, {2.5, 0.7}}) {
      SCOPED_TRACE(testing::Message() << lattice << " n=" << n);
      ChainSettings settings = default_settings({exact::cell_named(lattice), "directed", n, x, L});
      settings.distributions = true;
      Measurements found = simulate(*make_chain(settings), settings, 3e6);
      std::erase_if(found, [](const auto& entry) { return entry.first[0] != 'G'; });
      ASSERT_TRUE(found.contains(last));
      expect_agreement(found, exact_values(settings.point));
    }
  }
}

// A loop passes a triangle with the weight x² + x³, and leaves it alone with 1 + n x³. So the loops
// that wind are those of the honeycomb at the ratio of the two.
TEST(SlowTriangles, WindAsThePlainLatticeDoesAtTheMappedWeight) {
  for (const auto& [n, x, L] : {std::tuple{0.5, 0.62, 7}, {1.0, 0.68, 8}, {1.8, 0.9, 5}}) {
    const double empty = 1 + n * x * x * x;
    const double mapped = x * x * (1 + x) / empty;
    const double slope = (2 * x + 3 * x * x - mapped * 3 * n * x * x) / empty;
    const UnitCell& honeycomb = exact::cell_named(L % 2 == 0 ? "honeycomb" : "hex");
    const Measurements plain = simulate({honeycomb, "directed", n, mapped, L}, 1e7);
    const Measurements star = simulate({"star", "directed", n, x, L}, 2e7);
    Measurements found;
    Measurements expected;
    for (const std::string name : {"R", "W2"}) {
      const std::string its_slope = "d" + name + "_dx";
      found.insert({{name, star.at(name)}, {its_slope, star.at(its_slope)}});
      expected[name] = plain.at(name);
      expected[its_slope] = {slope * plain.at(its_slope).mean, slope * plain.at(its_slope).error};
    }
    expect_agreement(found, expected);
  }
}

}  // namespace
}  // namespace loopworm::sampling
