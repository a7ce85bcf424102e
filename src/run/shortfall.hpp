// What a launch that was cut short says about the points that it could not give a bin.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "chain/chain_point.hpp"

namespace loopworm {

/// Names those of the points that the part holds no bin of, the costliest first. Empty if there is
/// none, or the part cannot be read.
std::optional<std::string> points_left_empty(const std::filesystem::path& part,
                                             const std::set<ChainPoint>& points);

/// For a part in which nothing was finished: where most time went, and the remedy.
std::string why_nothing_was_finished(const std::filesystem::path& part);

}  // namespace loopworm
