#include "merge/point_merge.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "merge/notes.hpp"
#include "merge/simulate.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const ChainPoint small_point{"hydrogen-peroxide", "worm", 1, 0.55, 2};

double jackknife_error(const std::vector<double>& samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return std::sqrt(squares * (count - 1) / count);
}

TEST(SlowMergePoint, JackknifeSamplesReproduceTheErrors) {
  for (const auto& [count, bins] : {std::pair{1, 1000}, {4, 25}, {300, 1}}) {
    std::vector<StoredReplica> replicas;
    for (int i = 0; i < count; ++i) {
      replicas.push_back(simulated(identity_at(small_point, i, 40), bins));
    }
    const MergedPoint merged = merge_point(replicas);
    for (std::size_t k = 0; k < merged.results.size(); ++k) {
      ASSERT_EQ(merged.jackknife[k].size(), merged.jackknife[0].size());
      EXPECT_GE(merged.jackknife[k].size(), 32U);
      EXPECT_LE(merged.jackknife[k].size(), 128U);
      EXPECT_NEAR(jackknife_error(merged.jackknife[k]) / merged.results[k].error.value(), 1, 0.35)
          << merged.results[k].observable << " of " << count;
    }
  }
}

TEST(MergePoint, AnObservablePoolsOnlyTheReplicasThatMeasureIt) {
  Identity with_lemma = identity_at(small_point, 0, 50);
  with_lemma.lemma = true;
  const std::vector replicas = {simulated(identity_at(small_point, 0, 20), 30),
                                simulated(with_lemma, 40)};
  const MergedPoint both = merge_point(replicas);
  EXPECT_EQ(row_of(both.results, "Nb").samples, 2600U);
  EXPECT_EQ(row_of(both.results, "Nb").cpu_seconds, 70);
  EXPECT_EQ(row_of(both.results, "chi"),
            row_of(merge_point(std::span(replicas).last(1)).results, "chi"));

  // The blocks of the other replica come first, and leaving them out changes nothing.
  const Result& chi = row_of(both.results, "chi");
  const std::vector<double>& samples = both.jackknife[&chi - both.results.data()];
  EXPECT_EQ(samples.size(), both.jackknife[0].size());
  EXPECT_EQ(samples.front(), chi.mean);
  EXPECT_NE(samples.back(), chi.mean);
}

TEST(MergePoint, WeighsByMeasurementsAndCountsSamples) {
  const ChainPoint walk{"hydrogen-peroxide", "directed", 0, 0.5, 4};
  std::vector<StoredReplica> replicas;
  for (const std::uint64_t spacing : {1, 99}) {
    Identity identity = identity_at(walk, 0, 100);
    identity.spacing = spacing;
    replicas.push_back(simulated(identity, 20));
  }
  const auto bonds = [](std::span<const StoredReplica> some) {
    return row_of(merge_point(some).results, "Nb");
  };
  EXPECT_EQ(bonds(replicas).samples, 4000U);
  EXPECT_NEAR(*bonds(replicas).mean,
              0.01 * *bonds({&replicas[0], 1}).mean + 0.99 * *bonds({&replicas[1], 1}).mean, 1e-12);
}

TEST(MergePoint, MissingBinsAreFlaggedAndNamed) {
  std::vector<StoredReplica> replicas;
  for (int i = 0; i < 5; ++i) replicas.push_back(simulated(identity_at(small_point, i, 50), 20));
  replicas[0].bins.erase(replicas[0].bins.begin() + 7);
  for (const int i : {1, 2, 4}) replicas[i].bins.clear();

  const Result bonds = row_of(merge_point(replicas).results, "Nb");
  EXPECT_EQ(bonds.flags, "partial");
  EXPECT_EQ(bonds.samples, 39U * 50);
  EXPECT_EQ(bonds.replicas, 2U);
  MergeNotes notes;
  notes.add_point(replicas);
  EXPECT_THAT(notes.sentences(),
              ElementsAre(HasSubstr("61 of 100 bins missing"),
                          HasSubstr("replica 0 incomplete; nothing of replicas 1-2, 4")));

  const Result unstarted = row_of(merge_point(std::span(replicas).last(1)).results, "Nb");
  EXPECT_EQ(unstarted.flags, "partial");
  EXPECT_FALSE(unstarted.mean);
}

}  // namespace
}  // namespace loopworm
