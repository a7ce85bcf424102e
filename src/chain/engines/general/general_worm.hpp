// The directed worm for loops, walks and spins on any lattice, with any couplings.
#pragma once

#include <memory>

#include "chain/chain.hpp"
#include "chain/engines/general/strands.hpp"

namespace loopworm {

/// Its `Measures`, but for the distributions.
std::uint32_t general_measures(const ChainPoint& point);

/// For n > 0 a sample is a number of returns, or with an `automatic` spacing `general_sample_hits`;
/// a bin then ends at the first return after its hits are made. At n = 0 a sample is a number of
/// hits, and a bin ends where the next run of growth would start.
std::unique_ptr<Chain> make_general_worm(const ChainSettings& settings);
std::unique_ptr<Chain> make_general_worm(const ChainSettings& settings,
                                         const general::Limits& limits);

}  // namespace loopworm
