#include "run/preparation.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <numeric>

#include "chain/engines.hpp"
#include "run/limits/clock.hpp"
#include "store/directory.hpp"
#include "store/file_system.hpp"
#include "store/format/part_creation.hpp"
#include "store/history/resume.hpp"

namespace loopworm {
namespace {

struct SearchStopped {};

std::vector<Task> find_work(const std::vector<Replica>& share, const std::filesystem::path& store,
                            Master& master) {
  const auto stay_responsive = [&] {
    if (master.current_stop() != Stop::none) throw SearchStopped();
  };
  StoreIndex index(is_store(store) ? std::vector{store} : std::vector<std::filesystem::path>{},
                   stay_responsive);
  std::vector<Task> tasks;
  double next_line = wall_seconds() + 10;
  for (std::size_t checked = 0; checked < share.size(); ++checked) {
    const Replica& replica = share[checked];
    if (auto task = missing_work(index, replica, engine_revision(replica.identity.point))) {
      tasks.push_back(std::move(*task));
    }
    stay_responsive();
    if (wall_seconds() >= next_line) {
      spdlog::info("checking the stored bins: {} of {} replicas", checked, share.size());
      next_line = 2 * wall_seconds();
    }
  }
  for (const std::string& sentence : index.damage()) spdlog::warn("{}", sentence);
  if (!tasks.empty()) {
    for (const std::string& sentence : index.remarks()) spdlog::warn("{}", sentence);
  }
  for (const std::string& sentence : continuation_hints(index, share)) spdlog::warn("{}", sentence);
  return tasks;
}

Workload workload_of(const std::vector<Replica>& share, const std::vector<Task>& tasks,
                     const std::vector<double>& task_seconds) {
  Workload workload;
  workload.segments = tasks.size();
  for (const Task& task : tasks) workload.bins += task.segment.rows();
  for (const Replica& replica : share) {
    workload.bins_before += replica.bins;
    workload.modelled_whole += remaining_seconds(replica, replica.first_bin());
  }
  workload.bins_before -= workload.bins;
  workload.modelled_seconds = std::accumulate(task_seconds.begin(), task_seconds.end(), 0.0);
  // A resumed replica keeps its own defaults, which may cost more than those of today.
  workload.modelled_whole = std::max(workload.modelled_whole, workload.modelled_seconds);
  return workload;
}

/// Says what a store without locks means for this launch. True on NFS, where MPI-IO needs them too.
bool cope_without_locks(Claim claim, const std::filesystem::path& store,
                        const std::vector<Placement>& placements) {
  const FileSystem file_system = file_system_of(store);
  const bool is_lockless_nfs =
      file_system.is_nfs && (claim == Claim::no_locks || file_system.has_only_local_locks);
  const bool spans_nodes = std::any_of(placements.begin(), placements.end(), [&](const auto& at) {
    return at.node != placements.front().node;
  });
  if (is_lockless_nfs && spans_nodes) {
    throw std::runtime_error(fmt::format(
        "{} is on NFS without locks between nodes, where ranks on different nodes can overwrite "
        "each other's bins. Keep each launch on one node and share the campaign with --shard, as "
        "submit-array.sh does, or put the store on another file system.",
        shown(store)));
  }
  if (claim != Claim::held || is_lockless_nfs) {
    spdlog::warn(
        "{} cannot be locked{}. A second launch on the same work would not be refused; it would "
        "waste time, and each bin would count once.",
        shown(store),
        is_lockless_nfs ? ": it is on NFS without locks, so a launch must keep to one node"
        : claim == Claim::no_locks ? ": its file system has no locks"
                                   : ": its lock file belongs to another user");
  }
  return is_lockless_nfs;
}

}  // namespace

std::optional<Preparation> prepare(const Campaign& campaign, const LaunchOptions& options,
                                   Master& master, StoreLock& lock) {
  require_room_for_store(options.store);
  const std::vector<Replica> share = share_of(campaign.replicas, options.shard);
  lock.refuse_rivals(share);

  Preparation preparation;
  if (is_store(options.store)) {
    preparation.earlier_parts = list_parts(options.store);
    for (const std::string& note : nested_store_notes({options.store})) spdlog::warn("{}", note);
  }
  std::vector<Task> tasks;
  try {
    tasks = find_work(share, options.store, master);
  } catch (const SearchStopped&) {
    return std::nullopt;
  }
  Assignment& assignment = preparation.assignment;
  assignment.task_seconds = sort_by_cost(tasks);
  assignment.workload = workload_of(share, tasks, assignment.task_seconds);
  preparation.points_without_bins = points_without_bins(share, tasks);
  assignment.probes = probes_of(preparation.points_without_bins, tasks);
  if (tasks.empty()) {
    // A shard without replicas still leaves a store, for the merge that names it.
    if (!is_store(options.store)) lock.create_store();
    return preparation;
  }

  const std::uint64_t ranks = master.placements().size();
  require_memory(tasks, master.placements());
  require_disk(tasks, ranks, options.store);

  lock.create_store();
  const std::string name = new_part_name();
  assignment.is_lockless_nfs =
      cope_without_locks(lock.claim(name), options.store, master.placements());
  lock.refuse_rivals(share);  // Those that have begun in the meantime.
  assignment.part = std::filesystem::absolute(options.store) / name;
  create_part(assignment.part, campaign, {options.shard, ranks, options.command}, std::move(tasks));
  lock.admit_others();
  remove_old_drafts(options.store);
  return preparation;
}

}  // namespace loopworm
