// Shows how far a launch has come: a bar on a terminal, and a line now and then in a log.
#pragma once

#include <cstdint>
#include <string>

#include "run/runner.hpp"

namespace loopworm {

/// A launch's work, beside the bins of its share that the store already held.
struct Workload {
  std::uint64_t segments = 0;
  std::uint64_t bins = 0;
  std::uint64_t bins_before = 0;
  double modelled_seconds = 0;
  /// With what the store held.
  double modelled_whole = 0;

  /// "120 of 800 bins".
  [[nodiscard]] std::string bins_text(const Tally& done) const;
};

class ProgressDisplay {
 public:
  ProgressDisplay(const Workload& workload, std::uint64_t ranks);

  [[nodiscard]] bool is_due(double now) const { return now >= next_showing_; }
  void show(const Tally& done, double now);

  /// Takes the bar away, to make room for a log line.
  void clear();

 private:
  Workload workload_;
  std::uint64_t ranks_;
  bool on_terminal_;
  bool bar_is_shown_ = false;
  double started_;
  double next_showing_;
};

}  // namespace loopworm
