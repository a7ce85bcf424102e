#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace loopworm {

/// A set of bin numbers, kept as runs, so that its size does not grow with the number of bins.
class BinSet {
 public:
  struct Run {
    std::int64_t begin = 0;
    std::int64_t end = 0;
  };

  void add(Run added) {
    if (added.begin >= added.end) return;
    const auto first = std::partition_point(runs_.begin(), runs_.end(),
                                            [&](const Run& run) { return run.end < added.begin; });
    auto last = first;
    for (; last != runs_.end() && last->begin <= added.end; ++last) {
      added = {std::min(added.begin, last->begin), std::max(added.end, last->end)};
    }
    runs_.insert(runs_.erase(first, last), added);
  }

  /// Adds the members of `other` that are below `limit`.
  void add_below(const BinSet& other, std::int64_t limit) {
    for (const Run& run : other.runs_) add({run.begin, std::min(run.end, limit)});
  }

  /// The number of members in `range`.
  [[nodiscard]] std::int64_t count(Run range) const {
    std::int64_t members = 0;
    for (const Run& run : runs_) {
      members += std::max<std::int64_t>(
          0, std::min(run.end, range.end) - std::max(run.begin, range.begin));
    }
    return members;
  }

  /// The shortest run that holds every number of `range` that the set lacks.
  [[nodiscard]] Run missing(Run range) const {
    for (const Run& run : runs_) {
      if (run.begin <= range.begin && range.end <= run.end) return {range.end, range.end};
      if (run.begin <= range.begin && range.begin < run.end) range.begin = run.end;
      if (run.begin < range.end && range.end <= run.end) range.end = run.begin;
    }
    return range;
  }

 private:
  std::vector<Run> runs_;  ///< Sorted; no two touch.
};

}  // namespace loopworm
