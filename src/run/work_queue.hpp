// The order and the portions in which a launch's tasks are handed out.
//
// The costliest go first, so that all ranks finish together. But a launch that is cut short would
// then hold nothing of the cheap points. So it opens with a survey: one replica of each point
// without bins gets a short turn, cheapest first. What a turn leaves undone is paused, and goes
// back to its place in the queue.
//
//   survey:  [L=8] [L=16] [L=32 ...paused]
//   queue:   [L=64      ] [L=64      ] [...L=32] [L=32  ] [L=16] [L=8]
#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "store/format/segment.hpp"

namespace loopworm {

/// All that any rank needs to go on with a segment of this launch.
struct Pause {
  std::uint64_t position = 0;
  ProgressRecord progress;
  std::optional<CheckpointRecord> checkpoint;  ///< Empty if the chain has come nowhere.
};

/// The segments at positions begin .. end - 1 of the part.
struct Batch {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  /// For one segment: the length of its turn in the survey, or where it was paused.
  double turn_seconds = std::numeric_limits<double>::infinity();
  std::optional<Pause> pause = {};

  [[nodiscard]] bool empty() const { return begin == end; }
};

/// The task that stands for a point in the survey.
struct Probe {
  std::uint64_t position = 0;
  double seconds = 0;  ///< To the end of its first bin, by the cost model.
};

/// Sorts the tasks, the costliest first, and returns their modelled seconds.
std::vector<double> sort_by_cost(std::vector<Task>& tasks);

/// The share's points for which the tasks are all that there is.
std::set<ChainPoint> points_without_bins(const std::vector<Replica>& share,
                                         const std::vector<Task>& tasks);

/// The quickest way to a bin of each of the points, cheapest first. Empty if the tasks are all of
/// one point.
std::vector<Probe> probes_of(const std::set<ChainPoint>& points, const std::vector<Task>& tasks);

class WorkQueue {
 public:
  WorkQueue() = default;
  WorkQueue(std::vector<double> seconds, std::uint64_t ranks);

  /// Opens with as many of the probes as fit in half the time from `now` to `stop_at`.
  void survey(const std::vector<Probe>& probes, double now, double stop_at);
  [[nodiscard]] bool is_surveying() const { return !probes_.empty(); }

  /// One task, or several that are too short to be worth a message each. Empty at the end.
  Batch take(double now = 0);

  void put_back(const Pause& pause) { paused_.emplace(pause.position, pause); }

 private:
  Batch take_probe(double now);

  std::vector<double> seconds_;
  std::uint64_t ranks_ = 1;
  std::uint64_t next_ = 0;
  std::deque<Probe> probes_;
  double survey_ends_at_ = 0;
  std::vector<bool> was_probed_;
  std::map<std::uint64_t, Pause> paused_;
};

}  // namespace loopworm
