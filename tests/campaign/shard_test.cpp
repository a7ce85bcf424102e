#include <gtest/gtest.h>

#include <algorithm>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

TEST(Shards, AreReadAsIndexAndCount) {
  EXPECT_EQ(parse_shard("3/4").index, 3U);
  EXPECT_EQ(parse_shard(" 08 / 010 ").count, 10U);
  for (const char* text : {"4/4", "-1/4", "0/0", "1", "/4", "1/", "0.5/2", "1/2/3", "a/b", ""}) {
    EXPECT_THROW(parse_shard(text), InputError) << text;
  }
}

TEST(Shards, BalanceCostAndNotCount) {
  // One replica costs as much as the other twenty together.
  const auto replicas = read_campaign_bytes(
                            "n = 1\nx = 0.5\nL = 8\nburn_in = 0\nspacing = 1\n"
                            "[[scan]]\nreplicas = 20\nsamples = 1000\n"
                            "[[scan]]\nreplicas = 1\nsamples = 20000\n",
                            "uneven.toml")
                            .replicas;
  EXPECT_EQ(share_of(replicas, {0, 2}).size(), 1U);
  EXPECT_EQ(share_of(replicas, {1, 2}).size(), 20U);
}

TEST(Shards, OfThePapersScaleDifferByUnderOnePercent) {
  const auto replicas = read_campaign_flags({{"n", {"0 0.5 1 2 10"}},
                                             {"x", {"{from = 0.51, to = 0.53, count = 20}"}},
                                             {"L", {"8,16,32,64,128"}},
                                             {"replicas", {"200"}}})
                            .replicas;
  ASSERT_EQ(replicas.size(), 100'000U);
  std::vector<double> loads;
  for (const std::uint64_t index : {0, 1, 499, 999}) {
    double& load = loads.emplace_back(0);
    for (const Replica& replica : share_of(replicas, {index, 1000})) {
      load += remaining_seconds(replica, replica.first_bin());
    }
  }
  const auto [least, most] = std::minmax_element(loads.begin(), loads.end());
  EXPECT_LT(*most, 1.01 * *least);
}

TEST(Shards, BeyondTheReplicasAreEmpty) {
  const auto replicas = read_campaign_bytes("n = 1\nx = 0.5\nL = 8", "few.toml").replicas;
  EXPECT_EQ(share_of(replicas, {7, UINT64_MAX}).size(), 1U);
  EXPECT_TRUE(share_of(replicas, {8, UINT64_MAX}).empty());
}

}  // namespace
}  // namespace loopworm
