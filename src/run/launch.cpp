// The course of a launch, and what it tells the user at its start and its end.
#include "run/launch.hpp"

#include <spdlog/spdlog.h>

#include <limits>

#include "loopworm/error.hpp"
#include "run/limits/clock.hpp"
#include "run/limits/slurm.hpp"
#include "run/mpi/worker.hpp"
#include "run/preparation.hpp"
#include "store/directory.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// In seconds from the start of this process; infinite when there is none.
double time_limit_of(const LaunchOptions& options) {
  const double given = options.time_limit.value_or(std::numeric_limits<double>::infinity());
  const std::optional<double> left = is_first_process() ? slurm_seconds_left() : std::nullopt;
  if (!left || wall_seconds() + *left >= given) return given;
  spdlog::info("the SLURM job has {} left; this launch will stop in time", format_duration(*left));
  return wall_seconds() + *left;
}

class MasterLaunch {
 public:
  MasterLaunch(const LaunchOptions& options, const World& world, double limit)
      : options_(options),
        ranks_(static_cast<std::uint64_t>(world.size())),
        limit_(limit),
        master_(world, stopping_time(limit, is_under_launcher())),
        lock_(options.store) {}

  int run(const Campaign& campaign) {
    int code = exit_failure;
    try {
      code = prepare_and_run(campaign);
    } catch (const InputError& error) {
      spdlog::error("{}", error.what());
      code = exit_bad_input;
    } catch (const std::bad_alloc&) {
      spdlog::error("out of memory while planning. Ask for more, or split the work with --shard.");
    } catch (const std::exception& error) {
      spdlog::error("{}", error.what());
    }
    master_.conclude(code);
    return code;
  }

 private:
  int prepare_and_run(const Campaign& campaign) {
    for (const std::string& note : campaign.notes) spdlog::info("{}", note);
    std::optional<Preparation> preparation = prepare(campaign, options_, master_, lock_);
    if (!preparation) return report_stop("while it was checking the store");
    const Workload& workload = preparation->workload;
    if (workload.segments == 0) {
      spdlog::info("nothing to do: {} is already finished, with {}. {}", subject(),
                   counted(workload.bins_before, "bin"), next_step());
      return 0;
    }

    announce(workload);
    master_.run(preparation->part, WorkQueue(std::move(preparation->task_seconds), ranks_),
                workload, options_.checkpoint_every);
    const Tally done = master_.tally();
    if (master_.stop() == Stop::failure) {
      spdlog::error("{}", master_.failure());
      spdlog::info("finished bins are kept. Once the cause is mended, continue with: {}",
                   command());
      return exit_failure;
    }
    if (done.segments < workload.segments) return report_stop("with " + workload.bins_text(done));
    spdlog::info("finished {}: {} in {}. {}", subject(), counted(done.bins, "bin"),
                 format_duration(wall_seconds()), next_step());
    return 0;
  }

  void announce(const Workload& workload) const {
    spdlog::info("{} {}: {} of {} on {}{}", workload.bins_before > 0 ? "resuming" : "running",
                 subject(), counted(workload.bins, "bin"), counted(workload.segments, "replica"),
                 counted(ranks_, "rank"),
                 workload.bins_before > 0
                     ? fmt::format("; {} already stored", counted(workload.bins_before, "bin"))
                     : "");
    if (workload.segments < ranks_) {
      spdlog::warn("a replica runs on one rank, so {} will idle. Use more replicas or fewer ranks.",
                   counted(ranks_ - workload.segments, "rank"));
    }
  }

  int report_stop(const std::string& state) const {
    const Stop stop = master_.stop();
    // Late in a job, SIGUSR1 is SLURM's warning of the same limit.
    const bool is_out_of_time =
        stop == Stop::time_limit || (stop == Stop::request && wall_seconds() > limit_ / 2);
    if (is_out_of_time && master_.tally().saved_pieces == 0) {
      spdlog::error(
          "the time limit of {} came before one bin or piece of burn-in was finished, {}, so the "
          "same command would never get further. Raise the time limit, or make the bins shorter "
          "with more `bins` or fewer `samples`.",
          format_duration(limit_), state);
      return exit_failure;
    }
    spdlog::info("stopped {} {}. Continue with: {}",
                 stop == Stop::time_limit ? "before the time limit"
                 : stop == Stop::request  ? "on SIGUSR1"
                                          : "on a signal to terminate",
                 state, command());
    return exit_stopped;
  }

  [[nodiscard]] std::string subject() const {
    if (options_.shard.count == 1) return shown(options_.store);
    return fmt::format("shard {}/{} of {}", options_.shard.index, options_.shard.count,
                       shown(options_.store));
  }

  [[nodiscard]] std::string next_step() const {
    return "For the results: loopworm merge " + shell_word(options_.store.string());
  }

  [[nodiscard]] std::string command() const {
    return ranks_ == 1 ? options_.command
                       : fmt::format("mpirun -n {} {}", ranks_, options_.command);
  }

  const LaunchOptions& options_;
  std::uint64_t ranks_;
  double limit_;
  Master master_;
  StoreLock lock_;
};

}  // namespace

int launch(const Campaign& campaign, const LaunchOptions& options) {
  catch_stop_signals();
  const double limit = time_limit_of(options);
  const World world;
  if (world.size() == 1 && launched_processes() > 1 && options.shard.count == 1) {
    spdlog::error(
        "{} processes were started, but MPI did not join them, so each would run the whole "
        "campaign. Use mpirun or `srun --mpi=pmix`, or give each process its own --shard.",
        launched_processes());
    world.finish(nullptr);
    return exit_bad_input;
  }
  if (world.rank() == master_rank) return MasterLaunch(options, world, limit).run(campaign);
  work_for_master(world);
  return 0;
}

int refuse(const std::string& message) {
  if (is_first_process()) spdlog::error("{}", message);
  if (!is_under_launcher()) return exit_bad_input;
  // A rank that left at once could take rank 0 with it before the message is out.
  const World world;
  if (world.rank() != master_rank) {
    work_for_master(world);
    return 0;
  }
  Master(world, std::numeric_limits<double>::infinity()).conclude(exit_bad_input);
  return exit_bad_input;
}

}  // namespace loopworm
