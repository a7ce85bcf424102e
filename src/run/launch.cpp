// The course of a launch, and what it tells the user at its start and its end.
#include "run/launch.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "loopworm/error.hpp"
#include "run/limits/clock.hpp"
#include "run/limits/slurm.hpp"
#include "run/mpi/worker.hpp"
#include "run/preparation.hpp"
#include "run/shortfall.hpp"
#include "store/directory.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// In seconds from the start of this process; infinite when there is none.
double time_limit_of(const LaunchOptions& options) {
  const double given = options.time_limit.value_or(never);
  const std::optional<double> left = slurm_seconds_left();
  if (!left || wall_seconds() + *left >= given) return given;
  spdlog::info("the SLURM job has {} left; this launch will stop in time", format_duration(*left));
  return wall_seconds() + *left;
}

std::string unjoined_processes() {
  return fmt::format("{} processes were started, but MPI did not join them", launched_processes());
}

constexpr std::string_view remedy_for_unjoined =
    "Use the mpirun of the MPI that loopworm was built with, or `srun --mpi=pmix`, or give each "
    "process its own --shard.";

/// Unjoined processes cannot compare their shards. Too few shards are refused here, and equal ones
/// by the store's lock.
bool may_run_unjoined(Shard shard) {
  const auto processes = static_cast<std::uint64_t>(launched_processes());
  if (shard.count < processes) {
    spdlog::error("{}, so {}. {}", unjoined_processes(),
                  shard.count == 1
                      ? "each would run the whole campaign"
                      : fmt::format("some would run the same of the {} shards", shard.count),
                  remedy_for_unjoined);
    return false;
  }
  if (shard.index % processes != static_cast<std::uint64_t>(launched_rank())) {
    spdlog::warn("{}, and number {} runs shard {}/{}, as others may. {}", unjoined_processes(),
                 launched_rank(), shard.index, shard.count, remedy_for_unjoined);
  }
  return true;
}

class MasterLaunch {
 public:
  MasterLaunch(const LaunchOptions& options, World& world, double limit)
      : options_(options),
        ranks_(static_cast<std::uint64_t>(world.size())),
        limit_(limit),
        master_(world, limit),
        lock_(options.store) {}

  int run(const Campaign& campaign) {
    int code = exit_failure;
    try {
      code = prepare_and_run(campaign);
    } catch (const InputError& error) {
      spdlog::error("{}", error.what());
      code = exit_bad_input;
    } catch (const RivalLaunch& rival) {
      spdlog::error("{}", rival.what());
      if (ranks_ == 1 && launched_processes() > 1) {
        spdlog::error("{}, so that launch may be one of them. {}", unjoined_processes(),
                      remedy_for_unjoined);
        code = exit_bad_input;
      }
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
    const std::optional<Preparation> preparation = prepare(campaign, options_, master_, lock_);
    if (!preparation) return report_stop("while it was checking the store", {});
    const Assignment& assignment = preparation->assignment;
    const Workload& workload = assignment.workload;
    if (workload.segments == 0) {
      spdlog::info("nothing to do: {} is already finished, with {}. {}", subject(),
                   counted(workload.bins_before, "bin"), next_step());
      return 0;
    }

    announce(workload);
    master_.run(assignment, options_.checkpoint_every);
    const Tally done = master_.tally();
    if (master_.stop() == Stop::failure) {
      spdlog::error("{}", master_.failure());
      if (master_.has_lost_part()) return exit_failure;
      spdlog::info("finished bins are kept. Once the cause is mended, continue with: {}",
                   command());
      return exit_failure;
    }
    if (done.segments < workload.segments) {
      if (const auto empty = points_left_empty(assignment.part, preparation->points_without_bins)) {
        spdlog::warn("{}", *empty);
      }
      return report_stop("with " + workload.bins_text(done), assignment.part);
    }
    for (const std::filesystem::path& part : preparation->earlier_parts) {
      if (std::error_code unknown; std::filesystem::exists(part, unknown) || unknown) continue;
      spdlog::warn(
          "{} was removed during the launch, so the store may lack bins. Continue with: {}",
          shown(part), command());
      return exit_stopped;
    }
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

  int report_stop(const std::string& state, const std::filesystem::path& part) const {
    const Stop stop = master_.stop();
    // Late in a job, a signal is the scheduler's warning of the same limit.
    const bool is_out_of_time =
        stop == Stop::time_limit || (stop == Stop::request && wall_seconds() > limit_ / 2);
    if (is_out_of_time && master_.tally().saved_pieces == 0) {
      spdlog::error(
          "the time limit of {} came before one bin or piece of burn-in was finished, {}, so the "
          "same command would never get further. {}",
          format_duration(limit_), state, why_nothing_was_finished(part));
      return exit_failure;
    }
    spdlog::info("stopped {} {}. Continue with: {}",
                 stop == Stop::time_limit ? "before the time limit"
                 : stop == Stop::request  ? fmt::format("on {}", warning_name(master_.signal()))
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
  leave_enclosing_job();
  double limit = is_first_process() ? time_limit_of(options) : never;
  World world;
  if (world.size() == 1 && launched_processes() > 1 && !may_run_unjoined(options.shard)) {
    world.finish(nullptr);
    return exit_bad_input;
  }
  if (world.rank() == master_rank && !is_first_process()) limit = time_limit_of(options);
  if (world.rank() == master_rank) return MasterLaunch(options, world, limit).run(campaign);
  work_for_master(world);
  return 0;
}

int refuse(const std::string& message) {
  leave_enclosing_job();
  if (is_first_process()) spdlog::error("{}", message);
  if (!is_under_launcher()) return exit_bad_input;
  // A rank that left at once could take rank 0 with it before the message is out.
  World world;
  if (world.rank() != master_rank) {
    work_for_master(world);
    return 0;
  }
  Master(world, never).conclude(exit_bad_input);
  return exit_bad_input;
}

}  // namespace loopworm
