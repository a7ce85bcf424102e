// The start of a large lattice: copies of a torus of half its side, which has run for a while.
//
// From an empty lattice the worm first lays one huge strand, and then needs hundreds of sweeps to
// fill in the small loops at large n. The copies bring those at their right density.
#pragma once

#include "chain/chain.hpp"

namespace loopworm {

/// Smaller lattices start empty.
inline constexpr double least_sites_for_tiles = 200'000;
bool has_warm_start(const ChainPoint& point);

/// Sets the loops of a chain at this point, if it `has_warm_start`. It takes about as long as a
/// sixth of the default burn-in.
void start_from_tiles(Chain& chain, const ChainPoint& point, const StreamKey& key,
                      Heartbeat& heartbeat);

}  // namespace loopworm
