#pragma once

#include <array>
#include <cstdint>

namespace loopworm {

/// The 128-bit hash of a replica's identity. With a bin number it selects a random stream.
using StreamKey = std::array<std::uint64_t, 2>;

}  // namespace loopworm
