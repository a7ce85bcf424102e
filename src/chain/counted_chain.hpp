// For engines that need a fixed count to make a sample of about one sweep: returns between two
// measurements or recolourings, or clusters in an update. A survey of the point gives it, the same
// for every replica, and every checkpoint records it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "chain/chain.hpp"
#include "chain/survey.hpp"

namespace loopworm {

/// `make` gives the chain for a count. The survey waits for the first bin, and a restored chain
/// needs none.
std::unique_ptr<Chain> make_counted_chain(
    const ChainPoint& point, std::function<std::uint64_t(const Survey&)> count_from,
    std::function<std::unique_ptr<Chain>(std::uint64_t)> make);

}  // namespace loopworm
