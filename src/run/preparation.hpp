// What the master does before any rank computes: it finds the missing work, checks that it fits,
// and creates the part.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <vector>

#include "run/launch.hpp"
#include "run/mpi/master.hpp"
#include "store/lock.hpp"

namespace loopworm {

struct Preparation {
  Assignment assignment;  ///< Its part is empty when there is no work.
  std::set<ChainPoint> points_without_bins;
  /// The parts that the plan relies on.
  std::vector<std::filesystem::path> earlier_parts;
};

/// Empty when the master was stopped first. Throws InputError before it has made any file.
/// The launch counts as running for as long as `lock` lives.
std::optional<Preparation> prepare(const Campaign& campaign, const LaunchOptions& options,
                                   Master& master, StoreLock& lock);

}  // namespace loopworm
