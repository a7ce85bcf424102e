// What the master does before any rank computes: it finds the missing work, checks that it fits,
// and creates the part.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "run/launch.hpp"
#include "run/mpi/master.hpp"
#include "store/lock.hpp"

namespace loopworm {

struct Preparation {
  Workload workload;
  std::vector<double> task_seconds;
  std::filesystem::path part;  ///< Empty when there is no work.
};

/// Empty when the master was stopped first. Throws InputError before it has made any file.
/// The launch counts as running for as long as `lock` lives.
std::optional<Preparation> prepare(const Campaign& campaign, const LaunchOptions& options,
                                   Master& master, StoreLock& lock);

}  // namespace loopworm
