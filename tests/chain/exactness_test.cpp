// Every engine against exact values, and against the others where none are known.
#include <gtest/gtest.h>

#include <numbers>

#include "chain/trials.hpp"

namespace loopworm::sampling {
namespace {

constexpr const char* peroxide_name = "hydrogen-peroxide";

std::vector<Trial> exact_trials() {
  std::vector<Trial> trials;
  const auto add = [&](const char* lattice, int L, const char* algorithm, double hits,
                       std::initializer_list<std::pair<double, double>> weights) {
    for (const auto& [n, x] : weights) trials.push_back({{lattice, algorithm, n, x, L}, hits});
  };
  // Each of these notices if a probability named beside it is off by 0.5%. They sit where that
  // probability is just below 1, or decides most of the changes.
  add(peroxide_name, 2, "directed", 8e6, {{1, 0.42}});         // growth
  add(peroxide_name, 2, "directed", 8e6, {{0.1, 0.55}});       // erasure
  add(peroxide_name, 2, "directed", 4e7, {{1.1, 2.5}});        // open
  add(peroxide_name, 2, "directed", 4e7, {{0.9, 2.5}});        // close
  add(peroxide_name, 2, "directed", 5e7, {{1.9, 0.5}});        // cut
  add(peroxide_name, 2, "directed", 6e7, {{2.1, 0.5}});        // absorb
  add(peroxide_name, 2, "directed", 1.5e7, {{0, 0.3}});        // growth, first step
  add(peroxide_name, 2, "directed", 1.5e7, {{0, 0.55}});       // shrinkage
  add(peroxide_name, 2, "directed", 1.5e7, {{0, 0.42}});       // last step
  add(peroxide_name, 2, "worm", 3e7, {{0, 0.55}, {1, 0.55}});  // add, remove
  add(peroxide_name, 2, "worm", 7e7, {{0.5, 4}});              // add and remove on a cycle
  add(peroxide_name, 2, "legs", 3e7, {{1.1, 1}});              // red
  add("honeycomb", 2, "plaquette-local", 2.2e7, {{1, 0.85}});  // flip
  add(peroxide_name, 2, "cluster", 6e6, {{1, 0.3}});           // join

  add(peroxide_name, 2, "directed", 3e6,
      {{0, 1.3}, {0.5, 1.3}, {1, 0.5}, {1.5, 0.55}, {2, 0.3}, {3, 0.8}, {10, 1.3}});
  add(peroxide_name, 2, "worm", 1e7, {{0, 1.3}});
  add(peroxide_name, 2, "worm", 3e6, {{0.5, 0.4}, {2, 0.55}, {3, 0.55}});
  // Theta graphs are common enough here for the lemma's weights to matter by 20 error bars.
  add(peroxide_name, 2, "worm", 3e6, {{2, 1.3}, {3, 1.3}});
  add(peroxide_name, 2, "colored", 3e6, {{1.5, 0.4}, {3, 0.55}});
  add(peroxide_name, 2, "legs", 3e6, {{1, 0.4}, {3, 0.42}});
  // One axis's windings are noisier than their mean, and here they change slowly.
  add(peroxide_name, 2, "colored", 9e6, {{10, 1.3}});
  add(peroxide_name, 2, "legs", 9e6, {{10, 1.3}});
  add(peroxide_name, 2, "plaquette", 5e5, {{0.5, 1.3}, {1, 1}, {3, 0.4}});
  add(peroxide_name, 2, "plaquette-local", 5e5, {{1.5, 0.9}});
  add(peroxide_name, 2, "cluster", 2e6, {{1, 0.8}, {2, 0.35}, {2, 0.5}});
  add(peroxide_name, 4, "directed", 1e7, {{0.5, 0.5146078}, {1, 0.5180815}, {2, 0.5257533}});
  add(peroxide_name, 4, "directed", 4e6, {{0.3, 1.3}, {1.5, 0.45}, {4, 1.2}, {10, 0.67367}});
  add(peroxide_name, 4, "worm", 1e7, {{0.5, 0.5146078}, {1, 0.45}, {2, 1.2}});
  add(peroxide_name, 4, "colored", 1.5e7, {{1.5, 1.2}, {2, 0.5257533}, {10, 0.45}});
  add(peroxide_name, 4, "legs", 4e6, {{2, 0.5257533}, {4, 1.2}});
  add(peroxide_name, 4, "plaquette", 2e6, {{0.5, 0.6}, {1, 1.2}, {2, 0.5257533}, {10, 0.45}});
  add(peroxide_name, 4, "cluster", 3e6, {{1, 0.5180815}, {2, 0.5}});
  add("honeycomb", 2, "directed", 3e6, {{0, 0.55}, {0.5, 0.45}, {1.5, 0.6}});
  add("honeycomb", 2, "worm", 3e6, {{0, 0.55}, {1.5, 0.6}});
  add("honeycomb", 2, "colored", 3e6, {{1.5, 0.6}});
  add("honeycomb", 2, "plaquette", 5e5, {{1.5, 0.6}});
  add("honeycomb", 2, "plaquette-local", 5e5, {{1.5, 0.9}});
  add("honeycomb", 2, "cluster", 2e6, {{1, 0.6}, {2, 0.5}});
  return trials;
}

class SlowExact : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(, SlowExact, testing::ValuesIn(exact_trials()));

TEST_P(SlowExact, MatchesTheEnumeration) {
  const ChainPoint& point = GetParam().point;
  if (point.L == 2) return expect_exact(GetParam());
  // The table holds neither open configurations nor squared windings.
  expect_agreement(without(measure(GetParam()), {"T", "chi", "m2", "chi_face", "chi_corner", "W2",
                                                 "W2_axis", "Wopen", "Lp", "xi_L"}),
                   exact::tabulated_loops(point.n, point.x));
}

TEST(SlowWalks, MatchTheCountsOfOeisA046944) {
  std::vector<double> counts = {1,   3,   6,    12,   24,   48,    96,   192,
                                384, 768, 1506, 2982, 5904, 11688, 23094};
  // Longer walks carry 10⁻⁴ of the weight, so their rough number is enough.
  while (counts.size() < 80) counts.push_back(counts.back() * 1.973);
  for (const char* algorithm : {"directed", "worm"}) {
    expect_agreement(
        without(simulate({peroxide_name, algorithm, 0, 0.27, 30}, 3e7), {"Wopen", "xi_L"}),
        exact::walks(counts, 0.27, 27000));
  }
}

class SlowAgainstDirected : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(, SlowAgainstDirected,
                         testing::Values(Trial{{peroxide_name, "worm", 0, 0.5113445, 6}, 2e7},
                                         Trial{{peroxide_name, "worm", 0, 0.5, 12}, 5e7},
                                         Trial{{peroxide_name, "worm", 0.5, 0.5146078, 10}, 6e7},
                                         Trial{{peroxide_name, "worm", 1, 0.5180815, 12}, 5e7},
                                         Trial{{peroxide_name, "worm", 3, 0.5345904, 6}, 1.5e7},
                                         Trial{{peroxide_name, "colored", 2, 0.5257533, 12}, 6e7},
                                         Trial{{peroxide_name, "colored", 1.5, 0.48, 6}, 3e7},
                                         Trial{{peroxide_name, "colored", 10, 0.67367, 6}, 4e7},
                                         Trial{{peroxide_name, "legs", 4, 0.56, 8}, 2e7},
                                         Trial{{peroxide_name, "plaquette", 2, 0.5257533, 6},
                                               1.5e7},
                                         Trial{{peroxide_name, "plaquette", 3, 0.56, 8}, 4e7},
                                         Trial{{peroxide_name, "cluster", 1, 0.5180815, 6}, 5e6},
                                         Trial{{peroxide_name, "cluster", 1, 0.53, 8}, 5e6},
                                         Trial{{peroxide_name, "cluster", 2, 0.5, 6}, 5e6},
                                         Trial{{peroxide_name, "cluster", 2, 0.5, 8}, 5e6},
                                         Trial{{"honeycomb", "worm", 0.5, 0.557, 10}, 2e7},
                                         Trial{{"honeycomb", "worm", 0, 0.541, 6}, 1e7},
                                         Trial{{"honeycomb", "colored", 1.5, 0.608, 6}, 1e7},
                                         Trial{{"honeycomb", "legs", 1.5, 0.608, 6}, 5e6},
                                         Trial{{"honeycomb", "cluster", 1, 0.577, 6}, 3e6},
                                         Trial{{"honeycomb", "cluster", 2, 0.5, 6}, 3e6},
                                         Trial{{"honeycomb", "plaquette", 1.5, 0.608, 6}, 3e6}));

TEST_P(SlowAgainstDirected, Agrees) {
  Trial directed = GetParam();
  directed.point.algorithm = "directed";
  directed.hits = 2e7;
  Measurements expected = measure(directed);
  Measurements found = measure(GetParam());
  // Theta graphs tell the susceptibilities apart, except at n = 0 and 1.
  if (directed.point.n == 0 || directed.point.n == 1) {
    for (const std::string name : {"T", "chi_face", "chi_corner"}) {
      expected[name] = expected.at("chi");
      expected["d" + name + "_dx"] = expected.at("dchi_dx");
    }
  } else {
    found = without(found, {"T", "chi_face", "chi_corner"});
  }
  const double cosine = 1 / (1 + std::pow(2 * std::numbers::pi * expected.at("xi_L").mean, 2));
  if (!(cosine > least_cosine)) found = without(found, {"xi_L"});
  expect_agreement(found, expected, 0.06);
}

}  // namespace
}  // namespace loopworm::sampling
