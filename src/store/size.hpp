#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "campaign/replica.hpp"

namespace loopworm {

/// The disk space of these replicas when finished: rows, time series and last configurations.
std::uint64_t store_bytes(std::span<const Replica> replicas);

/// "12.3 GB".
std::string format_bytes(std::uint64_t bytes);

}  // namespace loopworm
