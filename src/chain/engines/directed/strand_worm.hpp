// The tuned directed worm for n > 0. It knows its loops at all times, so it needs no colours and
// measures at every return.
#pragma once

#include <memory>

#include "chain/chain.hpp"
#include "chain/engines/directed/strands.hpp"

namespace loopworm {

inline std::uint64_t default_sample_hits(const ChainPoint& point) {
  return std::max<std::uint64_t>(static_cast<std::uint64_t>(point.sites()) * 2 / 5, 32);
}

/// With an `automatic` spacing a sample is `default_sample_hits`, and a bin ends at the first
/// return after its hits are made. The pooled sums stay unbiased, because every return
/// counts once and a replica's first and last boundaries are of one kind (Wald's identity). The
/// configuration at a boundary is no fair sample, so a time series needs a spacing.
std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings);
std::unique_ptr<Chain> make_strand_worm(const ChainSettings& settings, const StrandLimits& limits);

}  // namespace loopworm
