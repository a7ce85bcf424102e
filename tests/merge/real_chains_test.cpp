// The errors and flags of real chains, over many seeds.
#include <gtest/gtest.h>

#include <cstdio>
#include <map>

#include "merge/point_merge.hpp"
#include "merge/simulate.hpp"
#include "stats/pulls.hpp"

namespace loopworm {
namespace {

struct ChainCase {
  Point point;
  std::uint64_t replicas;
  std::uint64_t bins;
  std::uint64_t samples_per_bin;
  /// From the enumeration of all configurations. Other observables are compared with the pool of
  /// all runs, whose error is 20 times smaller than one run's.
  std::map<std::string, double> exact = {};
};

class SlowRealChains : public testing::TestWithParam<ChainCase> {};

// The printed lines are the table in docs/merge.md.
TEST_P(SlowRealChains, HaveHonestErrorsAndAreRarelyFlagged) {
  constexpr std::uint64_t runs = 400;
  const ChainCase& test = GetParam();
  std::vector<StoredReplica> replicas;
  for (std::uint64_t index = 0; index < runs * test.replicas; ++index) {
    replicas.push_back(simulated(identity_at(test.point, index, test.samples_per_bin), test.bins));
  }
  std::map<std::string, double> expected = test.exact;
  for (const Result& pooled : merge_point(replicas).results) {
    expected.try_emplace(pooled.observable, pooled.mean.value());
    EXPECT_EQ(pooled.flags, "") << pooled.observable;
  }

  std::map<std::string, synthetic::Pulls> pulls;
  synthetic::Pulls all;
  int flagged = 0;
  for (std::uint64_t run = 0; run < runs; ++run) {
    bool has_flag = false;
    for (const Result& row :
         merge_point(std::span(replicas).subspan(run * test.replicas, test.replicas)).results) {
      for (synthetic::Pulls* tally : {&pulls[row.observable], &all}) {
        tally->add(row.mean.value(), row.error.value(), expected.at(row.observable));
      }
      has_flag |= !row.flags.empty();
    }
    flagged += has_flag ? 1 : 0;
  }
  std::printf("%s: within one %.3f, %d of %d runs flagged\n", describe(test.point).c_str(),
              all.within_one(), flagged, static_cast<int>(runs));
  for (const auto& [name, tally] : pulls) EXPECT_TRUE(tally.honest()) << name;
  EXPECT_LE(flagged, 12);
}

INSTANTIATE_TEST_SUITE_P(Engines, SlowRealChains,
                         testing::Values(ChainCase{{.n = 1, .x = 0.5180815, .L = 4},
                                                   4,
                                                   25,
                                                   30,
                                                   {{"Nb", 8.687742},
                                                    {"Nl", 0.611035},
                                                    {"L1", 8.070882},
                                                    {"L2", 2.252597},
                                                    {"Ql", 0.471953},
                                                    {"R", 0.234902},
                                                    {"dR_dx", 4.140964}}},
                                         ChainCase{{.n = 2, .x = 0.5257533, .L = 6}, 1, 1000, 1},
                                         ChainCase{{.n = 0, .x = 0.5113445, .L = 6}, 2, 50, 10},
                                         ChainCase{
                                             {.algorithm = "worm", .n = 0.5, .x = 0.55, .L = 2},
                                             2,
                                             50,
                                             20,
                                             {{"T", 7.902044}, {"R", 0.175503}}}));

TEST(RealChains, WithoutBurnInDrift) {
  std::vector<StoredReplica> replicas;
  for (std::uint64_t index = 0; index < 4; ++index) {
    Identity identity = identity_at({.n = 1, .x = 0.6, .L = 16}, index, 1);
    identity.burn_in = 0;
    identity.spacing = 1;
    replicas.push_back(simulated(identity, 100));
  }
  EXPECT_NE(row_of(merge_point(replicas).results, "R").flags.find("drift"), std::string::npos);
}

}  // namespace
}  // namespace loopworm
