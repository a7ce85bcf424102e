// The tuned directed worm for n > 0. It knows its loops at all times, so it needs no colours and
// measures at every return.
#pragma once

#include <cstdint>
#include <memory>

#include "chain/chain.hpp"

namespace loopworm {

std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings);

/// The number of labels changes the speed alone. Tests lower it to make strands share them.
std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings, std::uint32_t labels);

}  // namespace loopworm
