#include "run/work_queue.hpp"

#include <algorithm>

namespace loopworm {
namespace {

/// An answer takes the master up to a millisecond, which is then under 1% of a batch.
constexpr double batch_seconds = 0.2;
/// Starting a chain and writing its records.
constexpr double seconds_per_task = 2e-4;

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

WorkQueue::WorkQueue(std::vector<double> seconds, std::uint64_t ranks)
    : seconds_(std::move(seconds)), ranks_(ranks) {}

Batch WorkQueue::take() {
  // Batches shrink towards the end, so that all ranks finish together.
  const std::uint64_t most = std::max<std::uint64_t>((seconds_.size() - next_) / (4 * ranks_), 1);
  const std::uint64_t begin = next_;
  double seconds = 0;
  while (next_ < seconds_.size() && next_ - begin < most && seconds < batch_seconds) {
    seconds += seconds_[next_++] + seconds_per_task;
  }
  return {begin, next_};
}

}  // namespace loopworm
