// The installed interface. tests/install builds a program against it.
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <future>

#include "campaign/point_filter.hpp"
#include "chain/engines.hpp"
#include "loopworm/loopworm.hpp"
#include "picture/finding.hpp"
#include "point_variants.hpp"
#include "run/launch.hpp"
#include "store/history/status.hpp"

namespace loopworm {
namespace {

class Api : public testing::Test {
 protected:
  Api() { std::filesystem::create_directory(scratch_); }
  ~Api() override { std::filesystem::remove_all(scratch_); }

  std::vector<PlannedReplica> read_text(std::string_view text) {
    std::ofstream(scratch_ / "api.toml") << text;
    return read_campaign(scratch_ / "api.toml");
  }

  std::filesystem::path scratch_ =
      std::filesystem::path(testing::TempDir()) / ("loopworm-api-" + std::to_string(getpid()));
};

std::vector<Result> without_times(std::vector<Result> results) {
  for (Result& result : results) result.cpu_seconds = 0;
  return results;
}

std::vector<Result> run_without_times(const PlannedReplica& replica) {
  return without_times(run_replica(replica));
}

TEST_F(Api, ReadsACampaign) {
  const auto replicas = read_text("n = 1\nx = 0.5\nL = [8, 4]\nreplicas = 3\nsamples = 500");
  ASSERT_EQ(replicas.size(), 6U);
  EXPECT_EQ(replicas[5].point(), (Point{"hydrogen-peroxide", "directed", 1, 0.5, 8}));
  EXPECT_EQ(replicas[5].index(), 2U);
  EXPECT_EQ(replicas[5].samples(), 500U);
}

// Short walks on a lattice without short rings are those of a tree: chi = 1 + 3x / (1 - 2x), here
// to 1e-5. A correct chain is beyond five errors once in a million seeds.
TEST_F(Api, RunsAReplica) {
  const auto results = run_replica(read_text("n = 0\nx = 0.2\nL = 16\nsamples = 2e4")[0]);
  const auto chi = std::find_if(results.begin(), results.end(),
                                [](const Result& result) { return result.observable == "chi"; });
  ASSERT_NE(chi, results.end());
  EXPECT_NEAR(chi->mean.value(), 2, 5 * chi->error.value());
  EXPECT_LT(chi->error.value(), 0.01);
  EXPECT_EQ(chi->samples, 20'000U);
  EXPECT_GT(chi->cpu_seconds, 0);
}

TEST_F(Api, ThreadsRunTheSameChain) {
  const auto replicas = read_text("n = 1.5\nx = 0.52\nL = 6\nsamples = 1000");
  auto other_thread = std::async(std::launch::async, run_without_times, replicas[0]);
  EXPECT_EQ(run_without_times(replicas[0]), other_thread.get());
  EXPECT_NE(run_without_times(replicas[0]), run_without_times(replicas[1]));
}

TEST_F(Api, AStoreMergesToTheSameResultsAndTheyReadBack) {
  const auto replicas = read_text("n = 2\nx = 0.52\nL = 4\nreplicas = 1\nsamples = 700");
  LaunchOptions options;
  options.store = scratch_ / "store";
  // In a child, since a process can start MPI only once.
  ASSERT_EXIT(_exit(launch(read_campaign_file(scratch_ / "api.toml"), options)),
              testing::ExitedWithCode(0), "");

  const Merged merged = merge({options.store}, scratch_ / "merged.h5");
  ASSERT_FALSE(merged.results.empty());
  EXPECT_TRUE(merged.warnings.empty());
  EXPECT_EQ(without_times(merged.results), run_without_times(replicas[0]));
  EXPECT_EQ(read_results(scratch_ / "merged.h5"), merged.results);
}

// At high T, chi counts walks with the weight x = K / n: 6, 30 and 150 on `cubic`, here to 2e-5.
TEST_F(Api, RunsSpinsAtATemperature) {
  const auto replicas =
      read_text("model = 'heisenberg'\nlattice = 'cubic'\ntemperature = 50\nL = 8\nsamples = 2e4");
  EXPECT_EQ(replicas[0].point().model, ModelKind::spin);
  const auto results = run_replica(replicas[0]);
  const auto chi = std::ranges::find(results, "chi", &Result::observable);
  ASSERT_NE(chi, results.end());
  EXPECT_EQ(chi->temperature, 50);
  const double x = 1.0 / 150;
  EXPECT_NEAR(chi->mean.value(), 1 + 6 * x + 30 * x * x + 150 * x * x * x,
              5 * chi->error.value() + 2e-5);
  EXPECT_LT(chi->error.value(), 0.002);
}

TEST_F(Api, PointsThatDifferInAnyFieldStayApartFromTheStoreToTheMergedFile) {
  Campaign campaign;
  for (const ChainPoint& point : point_variants()) {
    if (point.algorithm != Point().algorithm && range_problem(point)) continue;
    Identity identity;
    identity.point = point;
    identity.samples_per_bin = 10;
    identity.burn_in = 10;
    campaign.replicas.push_back(resolve(identity, 2));
  }
  std::ranges::sort(campaign.replicas, std::less(), &Replica::identity);
  LaunchOptions options;
  options.store = scratch_ / "store";
  ASSERT_EXIT(_exit(launch(campaign, options)), testing::ExitedWithCode(0), "");

  const StoreStatus status = store_status({options.store});
  EXPECT_TRUE(merge({options.store}, scratch_ / "merged.h5").warnings.empty());
  const std::vector<Result> results = read_results(scratch_ / "merged.h5");
  EXPECT_TRUE(std::ranges::is_sorted(results, std::less(), &Result::point));
  EXPECT_EQ(status.points.size(), campaign.replicas.size());
  for (const Replica& replica : campaign.replicas) {
    const ChainPoint& point = replica.identity.point;
    SCOPED_TRACE(describe(point));
    EXPECT_EQ(std::ranges::count_if(status.points,
                                    [&](const auto& entry) {
                                      return entry.first == point && entry.second.bins_done == 2;
                                    }),
              1);
    EXPECT_EQ(std::ranges::count_if(results,
                                    [&](const Result& row) {
                                      return row.point == point.named() && row.observable == "Nb" &&
                                             row.samples == 20;
                                    }),
              1);

    WantedChain wanted;
    for (const Key* key : point_keys()) {
      if (!word_at(point, *key).empty()) wanted.point[key->name] = word_at(point, *key);
    }
    EXPECT_EQ(find_picture({options.store}, wanted).identity, replica.identity);
  }
}

TEST_F(Api, ReadsArchivedMergedFilesWhole) {
  const std::filesystem::path data = LOOPWORM_TEST_DATA;
  EXPECT_FALSE(read_results(data / "format-1/merged.h5").empty());
  for (const auto& archive : {data / "format-2", data / "format-3"}) {
    const auto archived = read_results(archive / "merged.h5");
    const auto today = merge({archive / "store", archive / "killed"}).results;
    std::ifstream csv(archive / "merged.csv");
    ASSERT_EQ(std::ssize(archived), std::count(std::istreambuf_iterator<char>(csv), {}, '\n') - 1);
    for (const Result& row : archived) {
      const auto same = std::ranges::find_if(today, [&](const Result& other) {
        return other.point == row.point && other.observable == row.observable;
      });
      ASSERT_NE(same, today.end());
      EXPECT_NEAR(row.mean.value_or(0), same->mean.value_or(0), 1e-6 * row.error.value_or(1));
      EXPECT_EQ(row.flags, same->flags);
    }
  }
}

TEST_F(Api, RefusesBadInput) {
  EXPECT_THROW(read_text("n = 1\nx = 0.5\nL = 7"), InputError);
  EXPECT_THROW(merge({}), InputError);
  EXPECT_THROW(merge({scratch_ / "missing"}), InputError);
  EXPECT_THROW(read_results(scratch_ / "api.toml"), InputError);
}

}  // namespace
}  // namespace loopworm
