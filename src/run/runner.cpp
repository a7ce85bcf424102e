#include "run/runner.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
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

struct BinAbandoned {};

}  // namespace

struct Runner::Stint {
  explicit Stint(const Task& its_task)
      : task(its_task),
        replica(task.replica()),
        key(stream_key(task.identity)),
        sample_seconds(seconds_per_sample(replica.settings())),
        number(replica.first_number()),
        progress{task.segment.first_number, 0},
        checkpoint_number(task.segment.first_number) {}

  const Task& task;
  Replica replica;
  StreamKey key;
  double sample_seconds;
  double started = wall_seconds();
  double cpu_mark = cpu_seconds();

  std::unique_ptr<Chain> chain;
  std::int64_t number;  ///< The next to run.
  double burn_in_seconds = 0;

  ProgressRecord progress;
  bool has_unwritten_progress = false;
  double flushed_at = started;

  std::optional<Snapshot> snapshot;
  double snapshot_at = started;
  double snapshot_cost = 0;
  /// The number that a kill would set the chain back to, and when the chain was there.
  std::int64_t checkpoint_number;
  double checkpoint_at = started;

  std::optional<double> stop_seen_at;
};

Runner::Runner(PartWriter& writer, double checkpoint_every, Tally& tally,
               std::function<bool()> should_stop)
    : writer_(writer),
      checkpoint_every_(checkpoint_every),
      tally_(tally),
      should_stop_(std::move(should_stop)),
      last_sync_(wall_seconds()),
      flush_period_(least_flush_period) {}

void Runner::run(std::uint64_t position) {
  const Task& task = writer_.begin(position);
  try {
    Stint stint(task);
    restore(stint);
    advance(stint);
    conclude(stint);
  } catch (const std::bad_alloc&) {
    throw std::runtime_error(
        fmt::format("{}: out of memory. Ask for more memory or run fewer ranks on a node.",
                    describe(task.identity)));
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("{}: {}", describe(task.identity), error.what()));
  }
}

void Runner::restore(Stint& stint) {
  const Task& task = stint.task;
  stint.chain = make_chain(stint.replica.settings());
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
      stint.chain->restore(source->configuration);
      stint.number = source->next_number;
      stint.burn_in_seconds = source->burn_in_seconds;
      return;
    } catch (const InvalidConfiguration& error) {
      problem = error.what();
      stint.chain.reset();
      stint.chain = make_chain(stint.replica.settings());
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

void Runner::advance(Stint& stint) {
  const Segment& segment = stint.task.segment;
  Heartbeat heartbeat([&] { on_heartbeat(stint); });
  while (true) {
    Bin bin;
    try {
      bin = stint.chain->run_bin(stint.key, stint.number, stint.replica.samples_in(stint.number),
                                 heartbeat);
    } catch (const BinAbandoned&) {
      return;
    }
    record(stint, std::move(bin));
    if (stint.number == segment.end_number || should_stop_()) {
      take_snapshot(stint);
      return;
    }
    const double now = wall_seconds();
    if ((now - stint.snapshot_at) * snapshot_share >= stint.snapshot_cost ||
        now - stint.checkpoint_at >= checkpoint_every_) {
      take_snapshot(stint);
    }
    write_what_is_due(stint, now);
  }
}

void Runner::record(Stint& stint, Bin bin) {
  const std::int64_t number = stint.number++;
  const double cpu_now = cpu_seconds();
  const double own_seconds = cpu_now - std::exchange(stint.cpu_mark, cpu_now);
  stint.progress.cpu_seconds += own_seconds;
  if (number < 0) stint.burn_in_seconds += own_seconds;
  const double burn_in_seconds = number >= 0 ? std::exchange(stint.burn_in_seconds, 0) : 0;
  if (number < stint.task.segment.first_number) return;

  if (number >= 0) {
    writer_.add(
        {static_cast<std::uint64_t>(number), own_seconds + burn_in_seconds, std::move(bin)});
    ++tally_.bins;
  }
  tally_.modelled_seconds +=
      stint.sample_seconds * static_cast<double>(stint.replica.samples_in(number));
  stint.progress.next_number = stint.number;
  stint.has_unwritten_progress = true;
}

void Runner::take_snapshot(Stint& stint) {
  if (stint.number <= stint.task.segment.first_number) return;
  const double before = cpu_seconds();
  stint.snapshot = {stint.number, stint.burn_in_seconds, stint.chain->save()};
  stint.snapshot_cost = cpu_seconds() - before;
  stint.snapshot_at = wall_seconds();
}

void Runner::write_what_is_due(Stint& stint, double now) {
  if (stint.snapshot && stint.snapshot->next_number > stint.checkpoint_number &&
      now - stint.checkpoint_at >= checkpoint_every_) {
    writer_.checkpoint(stint.progress, *stint.snapshot);
    stint.checkpoint_number = stint.snapshot->next_number;
    stint.checkpoint_at = stint.snapshot_at;
    last_sync_ = now;
  } else if (stint.has_unwritten_progress && now - stint.flushed_at >= flush_period_) {
    writer_.flush(stint.progress);
    // The lesser of two, so that one unlucky write does not hold the next rows back.
    const double cost = wall_seconds() - now;
    const double usual_cost = std::min(cost, std::exchange(last_flush_cost_, cost));
    flush_period_ =
        std::max(least_flush_period, std::min(usual_cost / flush_share, checkpoint_every_));
  } else {
    return;
  }
  stint.has_unwritten_progress = false;
  stint.flushed_at = now;
}

void Runner::on_heartbeat(Stint& stint) {
  const double now = wall_seconds();
  write_what_is_due(stint, now);
  if (!should_stop_()) return;
  if (!stint.stop_seen_at) stint.stop_seen_at = now;
  const bool loses_only_this_bin = !stint.snapshot || stint.snapshot->next_number == stint.number;
  if (loses_only_this_bin || now - *stint.stop_seen_at >= stop_grace_seconds) throw BinAbandoned();
}

void Runner::conclude(Stint& stint) {
  stint.chain.reset();
  const double now = wall_seconds();
  const bool synced =
      now - stint.started >= seconds_worth_a_sync || now - last_sync_ >= checkpoint_every_;
  writer_.end(stint.progress, stint.snapshot, synced);
  if (!stint.snapshot) return;
  if (synced) last_sync_ = now;
  const Segment& segment = stint.task.segment;
  tally_.saved_pieces +=
      static_cast<std::uint64_t>(stint.snapshot->next_number - segment.first_number);
  if (stint.snapshot->next_number == segment.end_number) ++tally_.segments;
}

}  // namespace loopworm
