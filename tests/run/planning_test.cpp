#include <gmock/gmock.h>

#include <cmath>

#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "run/limits/resources.hpp"
#include "run/work_queue.hpp"

namespace loopworm {
namespace {

Task task_of_size(int L) {
  Identity identity;
  identity.point.x = 0.518;
  identity.point.L = L;
  return {identity, {Lineage::begun(resolve(identity, 1), 1), 0, 1}, std::nullopt};
}

TEST(WorkQueue, HandsOutLongTasksSinglyAndShortOnesInShrinkingBatches) {
  std::vector<double> seconds(10'000, 1e-5);
  seconds[0] = seconds[1] = 60;
  WorkQueue queue(seconds, 4);
  std::vector<std::uint64_t> sizes;
  std::uint64_t next = 0;
  for (Batch batch = queue.take(); !batch.empty(); batch = queue.take()) {
    EXPECT_EQ(batch.begin, std::exchange(next, batch.end));
    sizes.push_back(batch.end - batch.begin);
  }
  EXPECT_EQ(next, seconds.size());
  EXPECT_LT(sizes.size(), 200);
  EXPECT_THAT((std::vector{sizes[0], sizes[1], sizes.back()}), testing::Each(1));
}

TEST(WorkQueue, SurveysCheapPointsFirstAndReturnsPausedTasksToTheirPlace) {
  WorkQueue queue({900, 800, 700, 600, 500}, 1);
  queue.survey({{4, 0.1}, {2, 1}, {0, 500}}, 0, 100);
  const Batch cheapest = queue.take(0);
  EXPECT_EQ(cheapest.begin, 4);
  EXPECT_LT(cheapest.turn_seconds, 25);
  EXPECT_EQ(queue.take(1).begin, 2);
  queue.put_back({2, {7, 1}, std::nullopt});

  std::vector<std::uint64_t> order;
  for (Batch batch = queue.take(2); !batch.empty(); batch = queue.take(2)) {
    order.push_back(batch.begin);
    EXPECT_EQ(batch.end, batch.begin + 1);
    EXPECT_TRUE(std::isinf(batch.turn_seconds));
    EXPECT_EQ(batch.pause.has_value(), batch.begin == 2);
  }
  EXPECT_THAT(order, testing::ElementsAre(0, 1, 2, 3));
}

TEST(WorkQueue, EndsTheSurveyAfterHalfTheTime) {
  WorkQueue queue({900, 800, 700}, 1);
  queue.survey({{2, 0.1}, {1, 0.2}}, 0, 100);
  EXPECT_EQ(queue.take(0).begin, 2);
  EXPECT_EQ(queue.take(51).begin, 0);
  EXPECT_EQ(queue.take(52).begin, 1);
}

TEST(Memory, CountsOnlyTheTasksThatANodeCanHoldAtOnce) {
  const Task large = task_of_size(512);
  const Task small = task_of_size(4);
  const std::uint64_t memory = 3 * rank_memory_bytes(large.replica()) / 2;
  const Placement first{"first", {memory, memory}};
  const Placement second{"second", {memory, memory}};
  EXPECT_NO_THROW(require_memory(std::vector{small, large, small}, std::vector{first, first}));
  EXPECT_NO_THROW(require_memory(std::vector{large, large}, std::vector{first, second}));
  EXPECT_THAT(
      [&] {
        require_memory(std::vector{small, large, large}, std::vector{first, second, second});
      },
      testing::ThrowsMessage<InputError>(testing::HasSubstr("2 ranks on second")));
}

}  // namespace
}  // namespace loopworm
