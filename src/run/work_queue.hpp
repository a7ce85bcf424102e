// The order and the portions in which a launch's tasks are handed out.
#pragma once

#include <cstdint>
#include <vector>

#include "store/format/segment.hpp"

namespace loopworm {

/// The segments at positions begin .. end - 1 of the part.
struct Batch {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;

  [[nodiscard]] bool empty() const { return begin == end; }
};

/// Sorts the tasks, the costliest first, and returns their modelled seconds.
std::vector<double> sort_by_cost(std::vector<Task>& tasks);

class WorkQueue {
 public:
  WorkQueue() = default;
  WorkQueue(std::vector<double> seconds, std::uint64_t ranks);

  /// One task, or several that are too short to be worth a message each. Empty at the end.
  Batch take();

 private:
  std::vector<double> seconds_;
  std::uint64_t ranks_ = 1;
  std::uint64_t next_ = 0;
};

}  // namespace loopworm
