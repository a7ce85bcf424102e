#include "run/preparation.hpp"

#include <spdlog/spdlog.h>

#include <numeric>

#include "chain/engines.hpp"
#include "run/limits/clock.hpp"
#include "store/directory.hpp"
#include "store/format/part_creation.hpp"
#include "store/history/resume.hpp"

namespace loopworm {
namespace {

struct SearchStopped {};

std::vector<Task> find_work(const std::vector<Replica>& share, const std::filesystem::path& store,
                            Master& master) {
  const auto stay_responsive = [&] {
    if (master.should_stop()) throw SearchStopped();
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
  for (const std::string& sentence : continuation_hints(index, share)) spdlog::warn("{}", sentence);
  return tasks;
}

Workload workload_of(const std::vector<Replica>& share, const std::vector<Task>& tasks,
                     const std::vector<double>& task_seconds) {
  Workload workload;
  workload.segments = tasks.size();
  for (const Task& task : tasks) workload.bins += task.segment.rows();
  for (const Replica& replica : share) workload.bins_before += replica.bins;
  workload.bins_before -= workload.bins;
  workload.modelled_seconds = std::accumulate(task_seconds.begin(), task_seconds.end(), 0.0);
  return workload;
}

}  // namespace

std::optional<Preparation> prepare(const Campaign& campaign, const LaunchOptions& options,
                                   Master& master, StoreLock& lock) {
  require_room_for_store(options.store);
  const std::vector<Replica> share = share_of(campaign.replicas, options.shard);
  lock.refuse_rivals(share);

  std::vector<Task> tasks;
  try {
    tasks = find_work(share, options.store, master);
  } catch (const SearchStopped&) {
    return std::nullopt;
  }
  Preparation preparation;
  preparation.task_seconds = sort_by_cost(tasks);
  preparation.workload = workload_of(share, tasks, preparation.task_seconds);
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
  if (!lock.claim(name)) {
    spdlog::warn(
        "{} cannot be locked. A second launch on the same work would waste time, but do no "
        "harm.",
        shown(options.store));
  }
  lock.refuse_rivals(share);  // Those that have begun in the meantime.
  preparation.part = std::filesystem::absolute(options.store) / name;
  create_part(preparation.part, campaign, {options.shard, ranks, options.command},
              std::move(tasks));
  lock.admit_others();
  remove_old_drafts(options.store);
  return preparation;
}

}  // namespace loopworm
