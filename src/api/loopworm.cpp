// The installed interface, as thin adapters over the layers in src/.
#include "loopworm/loopworm.hpp"

#include <ctime>

#include "campaign/campaign.hpp"
#include "chain/engines.hpp"
#include "merge/merge.hpp"
#include "merge/merged_file.hpp"
#include "merge/point_merge.hpp"

namespace loopworm {
namespace {

double calling_thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

PlannedReplica::PlannedReplica(std::shared_ptr<const Replica> replica)
    : replica_(std::move(replica)), point_(replica_->identity.point.named()) {}

const Point& PlannedReplica::point() const { return point_; }

std::uint64_t PlannedReplica::index() const { return replica_->identity.index; }

std::uint64_t PlannedReplica::samples() const {
  return replica_->bins * replica_->identity.samples_per_bin;
}

std::vector<PlannedReplica> read_campaign(const std::filesystem::path& file) {
  std::vector<PlannedReplica> planned;
  for (Replica& replica : read_campaign_file(file).replicas) {
    planned.push_back(PlannedReplica(std::make_shared<const Replica>(std::move(replica))));
  }
  return planned;
}

std::vector<Result> run_replica(const PlannedReplica& replica) {
  StoredReplica done{*replica.replica_, {}};
  const Replica& plan = done.replica;
  double counted_seconds = calling_thread_seconds();
  const std::unique_ptr<Chain> chain = make_chain(plan.settings());
  Heartbeat heartbeat;
  for (std::int64_t bin_index = plan.first_bin(); done.bins.size() < plan.bins; ++bin_index) {
    const Sums sums = run_bin_of(plan, *chain, bin_index, heartbeat).sums;
    if (bin_index < 0) continue;
    const double seconds = calling_thread_seconds() - counted_seconds;
    counted_seconds += seconds;
    done.bins.push_back({done.bins.size(), seconds, {sums, {}}});
  }
  return merge_point({&done, 1}).results;
}

Merged merge(const std::vector<std::filesystem::path>& stores,
             const std::filesystem::path& output) {
  if (stores.empty()) throw InputError("merge needs at least one store.");
  MergeRequest request{stores};
  if (!output.empty()) request.output = output;
  MergeReport report = merge_stores(request);
  Merged merged{std::move(report.results), std::move(report.damage)};
  merged.warnings.insert(merged.warnings.end(), report.notes.begin(), report.notes.end());
  return merged;
}

std::vector<Result> read_results(const std::filesystem::path& merged_file) {
  return read_merged_file(merged_file);
}

}  // namespace loopworm
