#include "merge/trapping.hpp"

#include <gtest/gtest.h>

namespace loopworm {
namespace {

TEST(Trapping, AWalkIsJudgedByTheScaleOfItsLattice) {
  EXPECT_FALSE(can_be_trapped({"honeycomb", "directed", 0, 0.6, 16}, 1));
  EXPECT_TRUE(can_be_trapped({"honeycomb", "directed", 0, 0.7, 16}, 1));
  EXPECT_FALSE(can_be_trapped({"fcc", "directed", 0, 0.1, 8}, 1));
  EXPECT_TRUE(can_be_trapped({"fcc", "directed", 0, 0.2, 8}, 1));
}

TEST(Trapping, LoopsThatCrossHaveRoomForMoreBonds) {
  ChainPoint point("cubic", "directed", 3, 0.5, 8);
  const double one_a_site = point.sites();
  point.intersection = 0;
  EXPECT_TRUE(can_be_trapped(point, 0.9 * one_a_site));
  point.intersection = 1;
  EXPECT_FALSE(can_be_trapped(point, 0.9 * one_a_site));
  EXPECT_TRUE(can_be_trapped(point, 2.9 * one_a_site));
  point.intersection.reset();
  point.model = ModelKind::spin;
  EXPECT_FALSE(can_be_trapped(point, 10 * one_a_site));
}

}  // namespace
}  // namespace loopworm
