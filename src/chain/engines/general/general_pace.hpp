// The general engine's default run lengths, its costs and its memory.
#pragma once

#include <cstdint>
#include <optional>

#include "chain/footprints.hpp"
#include "chain/paces.hpp"

namespace loopworm {

/// All but the loop model on three equal bonds a site, which has kernels of its own.
bool needs_general_engine(const ChainPoint& point);

/// A bound on the mean number of passages through a site.
double passages_bound(const ChainPoint& point);
/// With more than this, a site could run out of ranks.
inline constexpr double most_passages = 10'000;

/// The hits of an automatic sample.
std::uint64_t general_sample_hits(const ChainPoint& point);
/// In such samples.
double general_burn_in(const ChainPoint& point);
/// The torus of half the side whose copies give a warm start; empty where there is none.
std::optional<ChainPoint> tile_of(const ChainPoint& point);
/// For `general::Limits`.
unsigned address_planes(const ChainPoint& point);

Pace general_pace(const ChainPoint& point, const Survey& survey);
Pace general_walk_pace(const ChainPoint& point, const Survey& survey);
Footprint general_footprint(const ChainPoint& point);

}  // namespace loopworm
