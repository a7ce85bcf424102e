// Runs segments in one rank: bins, checkpoints and stopping. It sends no messages.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "run/limits/stop.hpp"
#include "run/work_queue.hpp"
#include "store/part_writer.hpp"

namespace loopworm {

/// What a rank has done in this launch.
struct Tally {
  std::uint64_t bins = 0;
  std::uint64_t segments = 0;  ///< Finished ones.
  /// Bins and pieces of burn-in that the next launch will not repeat.
  std::uint64_t saved_pieces = 0;
  /// By the cost model, in which the work that is left is known too.
  double modelled_seconds = 0;

  Tally& operator+=(const Tally& other) {
    bins += other.bins;
    segments += other.segments;
    saved_pieces += other.saved_pieces;
    modelled_seconds += other.modelled_seconds;
    return *this;
  }
};

class Runner {
 public:
  /// `current_stop` is called between bins, and about once a millisecond within them.
  Runner(PartWriter& writer, double checkpoint_every, Tally& tally,
         std::function<Stop()> current_stop);

  /// Runs the segments to their ends, or until told to stop. Returns where one was paused at the
  /// end of its turn. Failures throw std::runtime_error, which names the replica.
  std::optional<Pause> run(const Batch& batch);

 private:
  /// The segment that is being run.
  struct RunningSegment;

  std::optional<Pause> run_segment(std::uint64_t position, const Batch& batch);
  bool restore_pause(RunningSegment& running, const Pause& pause);
  void restore(RunningSegment& running);
  void advance(RunningSegment& running);
  void record(RunningSegment& running, Bin bin);
  void take_snapshot(RunningSegment& running);
  void write_what_is_due(RunningSegment& running, double now);
  void on_heartbeat(RunningSegment& running);
  std::optional<Pause> conclude(RunningSegment& running);

  PartWriter& writer_;
  double checkpoint_every_;
  Tally& tally_;
  std::function<Stop()> current_stop_;
  double last_sync_;
  double flush_period_;
  double last_flush_cost_ = 0;
};

}  // namespace loopworm
