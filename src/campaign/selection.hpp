// Narrows a campaign to some of its points, so that one file can be run piece by piece.
#pragma once

#include <string>
#include <vector>

#include "campaign/campaign.hpp"
#include "campaign/keys.hpp"

namespace loopworm {

/// Drops the points whose value for one of the `point_keys` is not among a flag's words, from the
/// replicas and from the scans. Throws InputError, also for a value that no point has.
void keep_only(Campaign& campaign, const Key& key, const std::vector<std::string>& words);

}  // namespace loopworm
