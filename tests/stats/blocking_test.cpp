#include "stats/blocking.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "stats/tails.hpp"

namespace loopworm {
namespace {

TEST(Blocking, KeepsEveryBinAndStraddlesNeitherReplicasNorGaps) {
  Sums bin(std::make_shared<const Layout>(std::vector<std::string>{"measurements"}));
  bin["measurements"] = 3;
  Pool pool;
  for (std::uint64_t number = 0; number < 37; ++number) {
    if (number != 11) pool.add(0, number, 3, bin);
  }
  for (std::uint64_t number = 37; number < 50; ++number) pool.add(1, number, 3, bin);
  pool.add(2, 0, 3, bin);
  ASSERT_EQ(pool.stretches().size(), 4U);
  ASSERT_EQ(pool.openings().size(), 3U);
  EXPECT_EQ(pool.openings()[0].size(), 11U);

  const Blocking blocking(pool.stretches(), pool.weights());
  EXPECT_EQ(blocking.levels().front().blocks.size(), 50U);
  EXPECT_EQ(blocking.levels().back().blocks.size(), 4U);
  for (const BlockLevel& level : blocking.levels()) {
    std::size_t next = 0;
    std::vector<std::size_t> starts;
    for (const Block& block : level.blocks) {
      EXPECT_EQ(block.begin, next);
      EXPECT_GT(block.end, block.begin);
      next = block.end;
      if (!block.follows) starts.push_back(block.begin);
    }
    EXPECT_EQ(next, 50U);
    EXPECT_EQ(starts, (std::vector<std::size_t>{0, 11, 36, 49}));
  }
}

TEST(Tails, MatchClosedForms) {
  EXPECT_NEAR(variance_ratio_tail(3, 2), std::exp(-3), 1e-14);
  EXPECT_NEAR(variance_ratio_tail(4, 1), std::erfc(std::numbers::sqrt2), 1e-14);
  EXPECT_NEAR(variance_ratio_tail(3, 1, 1), 1.0 / 3, 1e-14);  // Cauchy
  EXPECT_NEAR(variance_ratio_tail(3, 2, 2), 0.25, 1e-14);
  EXPECT_EQ(variance_ratio_tail(HUGE_VAL, 3), 0);
  EXPECT_EQ(variance_ratio_tail(HUGE_VAL, 3, 5), 0);
  EXPECT_EQ(variance_ratio_tail(std::nan(""), 3, 5), 1);
}

}  // namespace
}  // namespace loopworm
