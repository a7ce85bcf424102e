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
  ChainPoint point;
  std::uint64_t replicas;
  std::uint64_t bins;
  std::uint64_t samples_per_bin;
  /// From the enumeration of all configurations. Other observables are compared with the pool of
  /// all runs, whose error is 20 times smaller than one run's.
  std::map<std::string, double> exact = {};
};

/// On such small tori xi_L is near its divergence, and flagged so.
bool diverges(const Result& row) { return row.observable.find("xi_L") != std::string::npos; }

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
    if (diverges(pooled)) continue;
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
      if (diverges(row)) continue;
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

INSTANTIATE_TEST_SUITE_P(
    Engines, SlowRealChains,
    testing::Values(ChainCase{{"hydrogen-peroxide", "directed", 1, 0.5180815, 4},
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
                    ChainCase{{"hydrogen-peroxide", "directed", 2, 0.5257533, 6}, 1, 1000, 1},
                    ChainCase{{"hydrogen-peroxide", "directed", 0, 0.5113445, 6}, 2, 50, 10},
                    ChainCase{{"hydrogen-peroxide", "worm", 0.5, 0.55, 2},
                              2,
                              50,
                              20,
                              {{"T", 7.902044}, {"R", 0.175503}}}));

TEST(RealChains, WithoutBurnInDrift) {
  std::vector<StoredReplica> replicas;
  for (std::uint64_t index = 0; index < 4; ++index) {
    Identity identity = identity_at({"hydrogen-peroxide", "directed", 1, 0.6, 16}, index, 1);
    identity.burn_in = 0;
    identity.spacing = 1;
    replicas.push_back(simulated(identity, 100));
  }
  EXPECT_NE(row_of(merge_point(replicas).results, "R").flags.find("drift"), std::string::npos);
}

}  // namespace
}  // namespace loopworm
