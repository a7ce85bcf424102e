#include "random/generator.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>
#include <vector>

#include "random/run_length.hpp"

namespace loopworm {
namespace {

TEST(Generator, GivesThePublishedXoshiroSequence) {
  Generator random(Generator::State{1, 2, 3, 4});
  for (const std::uint64_t word : {41943041ULL, 58720359ULL, 3588806011781223ULL,
                                   3591011842654386ULL, 9228616714210784205ULL}) {
    EXPECT_EQ(random(), word);
  }
}

TEST(Generator, StartsFromRandom123sKnownAnswerForPhilox) {
  Generator keyed(StreamKey{0, 0}, 0);
  Generator known(Generator::State{0x16554d9eca36314c, 0xdb20fe9d672d0fdc, 0xd7e772cee186176b,
                                   0x7e68b68aec7ba23b});
  for (int i = 0; i < 4; ++i) EXPECT_EQ(keyed(), known());
}

TEST(Generator, NeighbouringKeysAndBinsShareNoWord) {
  std::set<std::uint64_t> words;
  for (const StreamKey key : {StreamKey{0, 0}, StreamKey{0, 1}, StreamKey{1, 0}}) {
    for (std::int64_t bin = -2; bin <= 2; ++bin) {
      Generator random(key, bin);
      for (int i = 0; i < 1000; ++i) ASSERT_TRUE(words.insert(random()).second);
    }
  }
}

TEST(Chance, IsExactAtTheEnds) {
  EXPECT_FALSE(Chance(0).holds(0));
  EXPECT_TRUE(Chance(1).holds(~0ULL));
  EXPECT_TRUE(Chance(HUGE_VAL).holds(~0ULL));
  EXPECT_TRUE(Chance(0.5).holds((1ULL << 63U) - 1));
  EXPECT_FALSE(Chance(0.5).holds(1ULL << 63U));
}

// χ² within five of its standard deviations: a false alarm in about 10⁴ seeds.
TEST(RunLength, IsGeometric) {
  for (const double success : {0.0, 0.3, 0.742, 0.965, 0.999}) {
    constexpr double draws = 500'000;
    const RunLength length(success);
    Generator random(StreamKey{1, 2}, 0);
    std::vector<double> expected;
    double rest = draws;
    for (; expected.empty() || rest * (1 - success) > 50; rest *= success) {
      expected.push_back(rest * (1 - success));
    }
    expected.push_back(rest);
    std::vector<double> seen(expected.size());
    for (int i = 0; i < draws; ++i) {
      ++seen[std::min(length(random, seen.size()), std::uint64_t{seen.size() - 1})];
    }
    double chi_squared = 0;
    for (std::size_t k = 0; k < seen.size(); ++k) {
      chi_squared += std::pow(seen[k] - expected[k], 2) / std::max(expected[k], 1e-9);
    }
    const auto freedom = static_cast<double>(seen.size() - 1);
    EXPECT_LT(chi_squared, freedom + 5 * std::sqrt(2 * freedom)) << success;
  }
}

TEST(RunLength, EndsEvenWhenFailuresAreVeryRare) {
  Generator random(StreamKey{1, 2}, 0);
  EXPECT_EQ(RunLength(1)(random, 1000), RunLength::endless);
  EXPECT_GE(RunLength(1 - 1e-13)(random, 1000), 1000);
}

}  // namespace
}  // namespace loopworm
