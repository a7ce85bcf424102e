// One launch of a campaign into a store. Every rank calls either `launch` or `refuse`, once.
// Both start and end MPI themselves. Only rank 0's campaign and options count, so the other ranks
// need not be able to read the campaign file.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"
#include "run/limits/resources.hpp"
#include "run/limits/stop.hpp"
#include "run/mpi/launcher.hpp"

namespace loopworm {

struct LaunchOptions {
  std::filesystem::path store;
  Shard shard;
  /// Seconds from the start of this process. Inside a SLURM job, the job's own end counts too.
  std::optional<double> time_limit;
  double checkpoint_every = 60;  ///< Seconds.
  /// The program and its arguments, quoted for a shell: printed as the command that continues.
  std::string command;
};

/// Returns the exit code: 0 done, 1 failure, 2 bad input, 75 stopped with work left.
/// Logs the campaign's notes, and any error, once however many ranks run. After a failure or
/// SIGTERM it ends the process itself, since neither MPI nor HDF5 can be trusted to shut down.
int launch(const Campaign& campaign, const LaunchOptions& options);

/// Logs a bad-input message once however many ranks run, and returns 2.
int refuse(const std::string& message);

}  // namespace loopworm
