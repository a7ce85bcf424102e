#include "store/history/resume.hpp"

#include <gmock/gmock.h>

#include "store/history/status.hpp"
#include "store/toy_store.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// "first..end revisions"
std::string outline(const std::optional<Task>& task) {
  if (!task) return "nothing";
  const Segment& segment = task->segment;
  return std::to_string(segment.first_bin) + ".." + std::to_string(segment.end_bin) + " " +
         segment.lineage.revisions_text();
}

TEST(Resume, GoesOnFromTheCheckpointAndThenRests) {
  ToyStore store;
  EXPECT_EQ(outline(store.launch(toy_replica(10), 1, 7, 4)), "-3..10 1");
  EXPECT_EQ(store.read().bins.size(), 7);
  EXPECT_EQ(outline(store.launch(toy_replica(10), 1)), "4..10 1");
  EXPECT_EQ(outline(store.work(toy_replica(10), 1)), "nothing");
  EXPECT_EQ(outline(store.work(toy_replica(10), 2)), "nothing");
  EXPECT_EQ(outline(store.work(toy_replica(12), 1)), "10..12 1");
  EXPECT_EQ(store.read().bins.size(), 10);
}

TEST(Resume, AnotherRevisionTakesOverAtTheCheckpoint) {
  ToyStore store;
  store.launch(toy_replica(10), 1, 7, 4);
  const std::vector<StoredBin> before = store.read().bins;
  EXPECT_EQ(outline(store.launch(toy_replica(10), 2, 6, 5)), "4..10 1 4:2");
  EXPECT_EQ(store.read().bins.back().bin.sums, before.back().bin.sums) << "7 bins beat 6";
  EXPECT_EQ(outline(store.launch(toy_replica(10), 2)), "5..10 1 4:2");

  const std::vector<StoredBin> after = store.read().bins;
  ASSERT_EQ(after.size(), 10);
  EXPECT_TRUE(is_one_chain(after));
  EXPECT_EQ(after[3].bin.sums, before[3].bin.sums);
  EXPECT_NE(after[4].bin.sums, before[4].bin.sums);
}

TEST(Resume, KeepsTheDefaultsThatTheReplicaBeganWith) {
  ToyStore store;
  store.launch(toy_replica(10, 3), 1, 2);
  EXPECT_EQ(store.launch(toy_replica(10, 5), 2).value().segment.lineage.spacing, 3);
  EXPECT_EQ(store.read().replica.spacing, 3);
}

TEST(Resume, StoresWithOtherDefaultsNeverMix) {
  ToyStore longer;
  ToyStore shorter;
  longer.launch(toy_replica(10, 3), 1, 6);
  shorter.launch(toy_replica(10, 5), 1, 4);
  for (const auto& paths : {std::vector{longer.path, shorter.path}, {shorter.path, longer.path}}) {
    const StoredReplica stored = StoreReader(paths).read(toy_replica(1).identity.point).at(0);
    EXPECT_EQ(stored.replica.spacing, 3);
    EXPECT_EQ(stored.bins.size(), 6);
    EXPECT_TRUE(is_one_chain(stored.bins));
  }
}

TEST(Resume, NeverBuildsOnACheckpointBeyondALostRow) {
  ToyStore store;
  store.launch(toy_replica(10), 1, 5, 3);
  store.launch(toy_replica(10), 1);
  store.damage_row(1, 3);  // bin 6
  EXPECT_EQ(outline(store.work(toy_replica(10), 1)), "3..7 1");
  EXPECT_EQ(outline(store.work(toy_replica(12), 1)), "3..12 1");
  // Another revision cannot repeat the lost bin, so all that follows it is computed anew.
  EXPECT_EQ(outline(store.work(toy_replica(10), 2)), "3..10 1 3:2");
  store.lose_checkpoint(0);
  EXPECT_EQ(outline(store.work(toy_replica(10), 2)), "-3..10 2");
}

TEST(Resume, ADamagedRowWithAnIntactCopyIsNoLoss) {
  ToyStore store;
  store.launch(toy_replica(10), 1, 7, 4);
  store.launch(toy_replica(10), 1);
  store.damage_row(0, 5);
  StoreReader reader({store.path});
  EXPECT_EQ(reader.read(reader.points().at(0)).at(0).bins.size(), 10);
  EXPECT_THAT(reader.damage(), testing::IsEmpty());
}

TEST(Resume, AMissingLastCheckpointCostsNothingUntilMoreBinsAreWanted) {
  ToyStore store;
  store.launch(toy_replica(10), 1);
  store.lose_checkpoint(0);
  EXPECT_EQ(outline(store.work(toy_replica(10), 1)), "nothing");
  EXPECT_EQ(outline(store.work(toy_replica(10), 2)), "nothing");
  EXPECT_EQ(outline(store.work(toy_replica(12), 1)), "-3..12 1");
  StoreReader reader({store.path});
  reader.read(reader.points().at(0));
  EXPECT_THAT(reader.damage(), testing::IsEmpty());
  EXPECT_THAT(reader.remarks(), ElementsAre(HasSubstr(".checkpoint` is missing")));
}

TEST(Resume, ADamagedLastCheckpointNeverChangesFinishedNumbers) {
  ToyStore store;
  store.launch(toy_replica(10), 1);
  std::filesystem::resize_file(checkpoint_file(store.parts.at(0), {}), 0);
  EXPECT_EQ(outline(store.work(toy_replica(10), 1)), "-3..10 1");
  EXPECT_EQ(outline(store.work(toy_replica(10), 2)), "nothing");
  StoreReader reader({store.path});
  reader.read(reader.points().at(0));
  EXPECT_THAT(reader.damage(), ElementsAre(HasSubstr(".checkpoint` has 1 damaged checkpoint")));
}

TEST(Status, EstimatesWhatIsLeftFromWhatWasSpent) {
  ToyStore store;
  store.launch(toy_replica(10), 1, 2);  // 25 + 20 samples in 5 s
  const Completion total = store_status({store.path}).total;
  EXPECT_EQ(total.bins_done, 2);
  EXPECT_EQ(total.seconds_spent, 5);
  EXPECT_NEAR(total.seconds_left, 80 * 5.0 / 45, 1e-9);
}

TEST(Index, ReadsMorePartsThanItKeepsOpen) {
  ToyStore store;
  store.launch(toy_replica(3), 1);
  for (int copy = 0; copy < 250; ++copy) {
    std::filesystem::copy(store.parts.front(), store.path / new_part_name());
  }
  StoreReader reader({store.path});
  EXPECT_EQ(reader.read(reader.points().at(0)).at(0).bins.size(), 3);
  EXPECT_THAT(reader.damage(), testing::IsEmpty());
  EXPECT_LE(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE), 200);
}

}  // namespace
}  // namespace loopworm
