// One launch of a campaign into a store. Every rank calls either `launch` or `refuse`, once.
// Both start and end MPI themselves. Only rank 0's campaign and options count, so the other ranks
// need not be able to read the campaign file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"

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

/// From here on SIGUSR1 is noted for `launch`, and no longer ends the process.
void catch_stop_request();

/// Returns the exit code: 0 done, 1 failure, 2 bad input, 75 stopped with work left.
/// Logs the campaign's notes, and any error, once however many ranks run. After a failure or
/// SIGTERM it ends the process itself, since neither MPI nor HDF5 can be trusted to shut down.
int launch(const Campaign& campaign, const LaunchOptions& options);

/// Logs a bad-input message once however many ranks run, and returns 2.
int refuse(const std::string& message);

/// False in all ranks but one of an MPI job, for --help and --dry-run. Does not start MPI.
bool is_first_process();

/// Seconds, from SLURM's spellings: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. Throws InputError.
double parse_time_limit(std::string_view text);

/// The memory that a rank needs to run the replica.
std::uint64_t rank_memory_bytes(const Replica& replica);

}  // namespace loopworm
