#include "run/runner.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <optional>
#include <thread>

#include "chain/engines.hpp"
#include "run/limits/clock.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// Rows of shorter bins are written together.
constexpr double least_flush_period = 0.1;
/// Where writes are slow, as under the whole-file locks of NFS, they become rarer than that.
constexpr double flush_share = 1.0 / 200;
/// Shorter segments share a sync with later ones.
constexpr double seconds_worth_a_sync = 1;
/// A bin that is abandoned leaves the chain unusable, so a stop falls back on a snapshot taken
/// between bins. These may take this share of the time.
constexpr double snapshot_share = 1.0 / 500;
/// How long a stop waits for the bin's end when the snapshot is not from the bin's start.
constexpr double stop_grace_seconds = 0.1;
/// Open MPI 5 kills 0.25 s after SIGTERM.
constexpr double termination_grace_seconds = 0.02;
/// A turn that has given a bin goes on this long, so that short segments need no pause.
constexpr double least_paused_turn = 1;
/// How often the time spent within a long bin is stored, for `status`.
constexpr double long_bin_flush_period = 10;

struct BinAbandoned {};

}  // namespace

struct Runner::RunningSegment {
  RunningSegment(const Task& its_task, std::uint64_t its_position, double its_turn)
      : task(its_task),
        position(its_position),
        turn_seconds(its_turn),
        replica(task.replica()),
        sample_seconds(replica.sample_seconds()),
        bin_index(replica.first_bin()),
        progress{task.segment.first_bin, 0},
        checkpoint_bin(task.segment.first_bin) {}

  /// How far the chain had been saved when this turn began.
  [[nodiscard]] std::int64_t saved_before() const {
    return paused_at ? paused_at->next_bin : task.segment.first_bin;
  }

  /// With the time since the last bin, which is spent even if this one is abandoned.
  [[nodiscard]] ProgressRecord progress_now() const {
    return {progress.next_bin, progress.cpu_seconds + cpu_seconds() - cpu_mark};
  }

  const Task& task;
  std::uint64_t position;
  double turn_seconds;
  Replica replica;
  double sample_seconds;
  double started = wall_seconds();
  double cpu_mark = cpu_seconds();

  std::unique_ptr<Chain> chain;
  std::int64_t bin_index;  ///< The next to run.
  double burn_in_seconds = 0;

  ProgressRecord progress;
  bool has_unwritten_progress = false;
  double flushed_at = started;

  std::optional<Snapshot> snapshot;
  double snapshot_at = started;
  double snapshot_cost = 0;
  /// The number that a kill would set the chain back to, and when the chain was there.
  std::int64_t checkpoint_bin;
  double checkpoint_at = started;
  /// The state that an earlier turn has saved.
  std::optional<CheckpointRecord> paused_at;

  std::optional<double> stop_seen_at;
  bool has_abandoned_bin = false;
};

Runner::Runner(PartWriter& writer, double checkpoint_every, Tally& tally,
               std::function<Stop()> current_stop)
    : writer_(writer),
      checkpoint_every_(checkpoint_every),
      tally_(tally),
      current_stop_(std::move(current_stop)),
      last_sync_(wall_seconds()),
      flush_period_(least_flush_period) {}

std::optional<Pause> Runner::run(const Batch& batch) {
  for (std::uint64_t position = batch.begin; position < batch.end; ++position) {
    if (current_stop_() != Stop::none) break;
    if (const std::optional<Pause> pause = run_segment(position, batch)) return pause;
  }
  return std::nullopt;
}

std::optional<Pause> Runner::run_segment(std::uint64_t position, const Batch& batch) {
  const Task& task = writer_.begin(position, batch.pause ? batch.pause->progress.next_bin : 0);
  try {
    RunningSegment running(task, position, batch.turn_seconds);
    if (!batch.pause || !restore_pause(running, *batch.pause)) restore(running);
    advance(running);
    return conclude(running);
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(
        fmt::format("{}: out of memory. Ask for more memory or run fewer ranks on a node.",
                    describe(task.identity)));
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("{}: {}", describe(task.identity), error.what()));
  }
}

bool Runner::restore_pause(RunningSegment& running, const Pause& pause) {
  running.progress = pause.progress;
  running.paused_at = pause.checkpoint;
  if (!pause.checkpoint) return false;
  running.checkpoint_bin = pause.checkpoint->next_bin;
  // If this node cannot read the state, the chain reaches it again from the segment's start.
  const std::optional<Snapshot> saved = writer_.load(*pause.checkpoint);
  if (!saved) return false;
  running.chain = make_chain(running.replica.settings());
  running.chain->restore(saved->configuration);
  running.bin_index = saved->next_bin;
  running.burn_in_seconds = saved->burn_in_seconds;
  return true;
}

void Runner::restore(RunningSegment& running) {
  const Task& task = running.task;
  running.chain = make_chain(running.replica.settings());
  if (!task.source) return;
  std::optional<Snapshot> source = writer_.load_source();
  if (!source) {
    // The master has just read it, so a network file system may only have stumbled.
    std::this_thread::sleep_for(std::chrono::milliseconds(500));
    source = writer_.load_source();
  }
  std::string problem = "it can no longer be read";
  if (source) {
    try {
      running.chain->restore(source->configuration);
      running.bin_index = source->next_bin;
      running.burn_in_seconds = source->burn_in_seconds;
      return;
    } catch (const InvalidConfiguration& error) {
      problem = error.what();
      running.chain.reset();
      running.chain = make_chain(running.replica.settings());
    }
  }
  // The revision that began a chain reaches the same state by running it again from the start.
  if (task.segment.lineage.takeovers.empty()) {
    spdlog::warn("{}: its checkpoint in {} is of no use: {}. The chain runs again from its start.",
                 describe(task.identity), printable(task.source->part), problem);
    return;
  }
  throw std::runtime_error(
      fmt::format("its checkpoint in {} is of no use: {}. Run the same command again; if that "
                  "fails too, move that part out of the store.",
                  printable(task.source->part), problem));
}

void Runner::advance(RunningSegment& running) {
  const Segment& segment = running.task.segment;
  Heartbeat heartbeat([&] { on_heartbeat(running); });
  while (true) {
    Bin bin;
    try {
      bin = run_bin_of(running.replica, *running.chain, running.bin_index, heartbeat);
    } catch (const BinAbandoned&) {
      running.has_abandoned_bin = true;
      return;
    }
    record(running, std::move(bin));
    const double now = wall_seconds();
    const bool has_surveyed = std::isfinite(running.turn_seconds) && running.bin_index > 0;
    const bool is_turn_over =
        now - running.started >=
        (has_surveyed ? std::min(least_paused_turn, running.turn_seconds) : running.turn_seconds);
    if (running.bin_index == segment.end_bin || is_turn_over || current_stop_() != Stop::none) {
      take_snapshot(running);
      return;
    }
    if ((now - running.snapshot_at) * snapshot_share >= running.snapshot_cost ||
        now - running.checkpoint_at >= checkpoint_every_) {
      take_snapshot(running);
    }
    write_what_is_due(running, now);
  }
}

void Runner::record(RunningSegment& running, Bin bin) {
  const std::int64_t bin_index = running.bin_index++;
  const double cpu_now = cpu_seconds();
  const double own_seconds = cpu_now - std::exchange(running.cpu_mark, cpu_now);
  running.progress.cpu_seconds += own_seconds;
  if (bin_index < 0) running.burn_in_seconds += own_seconds;
  const double burn_in_seconds = bin_index >= 0 ? std::exchange(running.burn_in_seconds, 0) : 0;
  if (bin_index < running.progress.next_bin) return;

  if (bin_index >= 0) {
    writer_.add(
        {static_cast<std::uint64_t>(bin_index), own_seconds + burn_in_seconds, std::move(bin)});
    ++tally_.bins;
  }
  tally_.modelled_seconds +=
      running.sample_seconds * static_cast<double>(running.replica.samples_in(bin_index));
  running.progress.next_bin = running.bin_index;
  running.has_unwritten_progress = true;
}

void Runner::take_snapshot(RunningSegment& running) {
  if (running.bin_index <= running.saved_before()) return;
  const double before = cpu_seconds();
  running.snapshot = {running.bin_index, running.burn_in_seconds, running.chain->save()};
  running.snapshot_cost = cpu_seconds() - before;
  running.snapshot_at = wall_seconds();
}

void Runner::write_what_is_due(RunningSegment& running, double now) {
  if (running.snapshot && running.snapshot->next_bin > running.checkpoint_bin &&
      now - running.checkpoint_at >= checkpoint_every_) {
    writer_.checkpoint(running.progress, *running.snapshot);
    running.checkpoint_bin = running.snapshot->next_bin;
    running.checkpoint_at = running.snapshot_at;
    last_sync_ = now;
  } else if (running.has_unwritten_progress && now - running.flushed_at >= flush_period_) {
    writer_.flush(running.progress);
    // The lesser of two, so that one unlucky write does not hold the next rows back.
    const double cost = wall_seconds() - now;
    const double usual_cost = std::min(cost, std::exchange(last_flush_cost_, cost));
    flush_period_ =
        std::max(least_flush_period, std::min(usual_cost / flush_share, checkpoint_every_));
  } else if (now - running.flushed_at >= std::max(long_bin_flush_period, flush_period_)) {
    writer_.flush(running.progress_now());
  } else {
    return;
  }
  running.has_unwritten_progress = false;
  running.flushed_at = now;
}

void Runner::on_heartbeat(RunningSegment& running) {
  const double now = wall_seconds();
  write_what_is_due(running, now);
  const Stop stop = current_stop_();
  if (stop == Stop::none && now - running.started < running.turn_seconds) return;
  if (!running.stop_seen_at) running.stop_seen_at = now;
  const bool loses_only_this_bin =
      !running.snapshot || running.snapshot->next_bin == running.bin_index;
  const double grace = stop == Stop::termination ? termination_grace_seconds : stop_grace_seconds;
  if (loses_only_this_bin || now - *running.stop_seen_at >= grace) throw BinAbandoned();
}

std::optional<Pause> Runner::conclude(RunningSegment& running) {
  running.chain.reset();
  const bool is_finished =
      running.snapshot && running.snapshot->next_bin == running.task.segment.end_bin;
  const Stop stop = current_stop_();
  const double now = wall_seconds();
  // Another node may go on from a pause. After SIGTERM a sync could outlast the process, so all is
  // written first, and `PartWriter::finish` syncs it.
  const bool synced =
      stop != Stop::termination && (!is_finished || now - running.started >= seconds_worth_a_sync ||
                                    now - last_sync_ >= checkpoint_every_);
  if (running.has_abandoned_bin) running.progress = running.progress_now();
  const std::optional<CheckpointRecord> saved =
      writer_.end(running.progress, running.snapshot, synced);
  if (saved) {
    if (synced) last_sync_ = now;
    tally_.saved_pieces += static_cast<std::uint64_t>(saved->next_bin - running.saved_before());
  }
  if (is_finished) ++tally_.segments;
  if (is_finished || stop != Stop::none) return std::nullopt;
  return Pause{running.position, running.progress, saved ? saved : running.paused_at};
}

}  // namespace loopworm
