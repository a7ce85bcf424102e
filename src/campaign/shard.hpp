// Splits a campaign into shards: the costliest replica first, each to the lightest shard so far.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "campaign/replica.hpp"

namespace loopworm {

struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

/// From "I/N". Throws InputError.
Shard parse_shard(std::string_view text);

/// The shard's fixed share, balanced by cost, in the order of `replicas`.
std::vector<Replica> share_of(const std::vector<Replica>& replicas, Shard shard);

}  // namespace loopworm
