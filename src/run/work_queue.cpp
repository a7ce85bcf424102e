#include "run/work_queue.hpp"

#include <algorithm>

namespace loopworm {
namespace {

/// An answer takes the master up to a millisecond, which is then under 1% of a batch.
constexpr double batch_seconds = 0.2;
/// Starting a chain and writing its records.
constexpr double seconds_per_task = 2e-4;

/// A point whose first bin takes longer than this is not cheap.
constexpr double longest_probe_seconds = 60;
/// A turn is this many times what the cost model asks for, and no shorter than a few seconds.
constexpr double turn_factor = 10;
constexpr double least_turn_seconds = 3;
/// Each probe costs a message.
constexpr std::uint64_t most_probes_per_rank = 2000;

}  // namespace

std::vector<double> sort_by_cost(std::vector<Task>& tasks) {
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(tasks.size());
  for (const Task& task : tasks) {
    order.emplace_back(-remaining_seconds(task.replica(), task.segment.first_bin), order.size());
  }
  std::sort(order.begin(), order.end());

  std::vector<Task> sorted;
  std::vector<double> seconds;
  sorted.reserve(tasks.size());
  seconds.reserve(tasks.size());
  for (const auto& [negated_seconds, position] : order) {
    sorted.push_back(std::move(tasks[position]));
    seconds.push_back(-negated_seconds);
  }
  tasks = std::move(sorted);
  return seconds;
}

std::set<ChainPoint> points_without_bins(const std::vector<Replica>& share,
                                         const std::vector<Task>& tasks) {
  std::map<ChainPoint, std::uint64_t> bins;
  for (const Replica& replica : share) bins[replica.identity.point] += replica.bins;
  for (const Task& task : tasks) bins[task.identity.point] -= task.segment.rows();
  std::set<ChainPoint> points;
  for (const auto& [point, count] : bins) {
    if (count == 0) points.insert(points.end(), point);
  }
  return points;
}

std::vector<Probe> probes_of(const std::set<ChainPoint>& points, const std::vector<Task>& tasks) {
  std::map<ChainPoint, Probe> quickest;
  bool has_rivals = false;
  for (std::uint64_t position = 0; position < tasks.size(); ++position) {
    const Task& task = tasks[position];
    has_rivals |= task.identity.point != tasks.front().identity.point;
    if (!points.contains(task.identity.point)) continue;
    Replica one_bin = task.replica();
    one_bin.bins = 1;
    const Probe probe{position, remaining_seconds(one_bin, task.segment.first_bin)};
    Probe& best = quickest.try_emplace(task.identity.point, probe).first->second;
    if (probe.seconds < best.seconds) best = probe;
  }
  if (!has_rivals) return {};
  std::vector<Probe> probes;
  for (const auto& [point, probe] : quickest) probes.push_back(probe);
  std::stable_sort(probes.begin(), probes.end(),
                   [](const Probe& a, const Probe& b) { return a.seconds < b.seconds; });
  return probes;
}

WorkQueue::WorkQueue(std::vector<double> seconds, std::uint64_t ranks)
    : seconds_(std::move(seconds)), ranks_(ranks), was_probed_(seconds_.size()) {}

void WorkQueue::survey(const std::vector<Probe>& probes, double now, double stop_at) {
  if (seconds_.size() <= ranks_) return;  // All start at once anyway.
  const double length = (stop_at - now) / 2;
  survey_ends_at_ = now + length;
  double total = 0;
  for (const Probe& probe : probes) {
    total += probe.seconds;
    if (probe.seconds > std::min(longest_probe_seconds, length) ||
        total > length * static_cast<double>(ranks_) ||
        probes_.size() == most_probes_per_rank * ranks_) {
      break;
    }
    probes_.push_back(probe);
  }
}

Batch WorkQueue::take_probe(double now) {
  const double time_left = survey_ends_at_ - now;
  const double share =
      time_left * std::min(static_cast<double>(ranks_) / static_cast<double>(probes_.size()), 1.0);
  const auto [position, seconds] = probes_.front();
  probes_.pop_front();
  was_probed_[position] = true;
  return {
      position, position + 1,
      std::min(std::max(share, 2 * seconds), std::max(least_turn_seconds, turn_factor * seconds))};
}

Batch WorkQueue::take(double now) {
  if (now >= survey_ends_at_) probes_.clear();
  if (is_surveying()) return take_probe(now);

  while (next_ < seconds_.size() && was_probed_[next_]) ++next_;
  if (!paused_.empty() && paused_.begin()->first < next_) {
    const Pause pause = paused_.extract(paused_.begin()).mapped();
    return {.begin = pause.position, .end = pause.position + 1, .pause = pause};
  }
  // Batches shrink towards the end, so that all ranks finish together.
  const std::uint64_t most = std::max<std::uint64_t>((seconds_.size() - next_) / (4 * ranks_), 1);
  const std::uint64_t begin = next_;
  double seconds = 0;
  while (next_ < seconds_.size() && !was_probed_[next_] && next_ - begin < most &&
         seconds < batch_seconds) {
    seconds += seconds_[next_++] + seconds_per_task;
  }
  return {begin, next_};
}

}  // namespace loopworm
