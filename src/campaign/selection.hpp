// Narrows a campaign to some of its n or L, so that one file can be run piece by piece.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "campaign/campaign.hpp"

namespace loopworm {

/// Drops the replicas whose `key`, "n" or "L", is not among a flag's words. Throws InputError,
/// also for a value that no replica has.
void keep_only(Campaign& campaign, std::string_view key, const std::vector<std::string>& words);

}  // namespace loopworm
