// Lays out a new part. Small tables come first, so that a file cut short keeps its index.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"
#include "store/format/segment.hpp"

namespace loopworm {

struct PartHeader {
  Shard shard;
  std::uint64_t ranks = 1;
  std::string command;
};

/// Builds the part under a draft name, syncs it and renames it. Needs no MPI. A failure leaves no
/// file behind.
void create_part(const std::filesystem::path& path, const Campaign& campaign,
                 const PartHeader& header, std::vector<Task> tasks);

}  // namespace loopworm
