// How much disk space a store takes.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "campaign/replica.hpp"

namespace loopworm {

struct Task;

/// The disk space of these replicas when finished: rows, time series and last configurations.
/// It stops growing at 2^63.
std::uint64_t store_bytes(std::span<const Replica> replicas);

/// The same for a launch's tasks, with the running checkpoints of its ranks.
std::uint64_t part_bytes(std::span<const Task> tasks, std::uint64_t ranks);

/// "12.3 GB".
std::string format_bytes(std::uint64_t bytes);

}  // namespace loopworm
