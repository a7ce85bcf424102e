// Refuses work that would not fit in memory or on the disk, before any of it starts.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

#include "store/format/segment.hpp"

namespace loopworm {

struct MemoryLimits {
  /// What all the node's ranks share: its memory, or the job's allowance if that is less.
  std::uint64_t node_memory = 0;
  /// The rank's own limit (ulimit -v or -d).
  std::uint64_t rank_memory = 0;
  /// What counts against that limit before the rank has a chain: mostly MPI's libraries.
  std::uint64_t rank_memory_used = 0;
};

/// Where one rank runs.
struct Placement {
  std::string node;
  MemoryLimits limits;
};

/// The memory that a rank needs to run the replica.
std::uint64_t rank_memory_bytes(const Replica& replica);

Placement own_placement();

/// Throws InputError with both figures, if the largest tasks could overfill a rank or a node.
void require_memory(std::span<const Task> tasks, std::span<const Placement> placements);

/// Throws InputError with both figures.
void require_disk(std::span<const Task> tasks, std::uint64_t ranks,
                  const std::filesystem::path& store);

}  // namespace loopworm
