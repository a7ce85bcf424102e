// The memory of the engines for three equal bonds a site.
#pragma once

#include "chain/chain_point.hpp"

namespace loopworm {

/// In bytes.
struct Footprint {
  double chain;
  double configuration;
};

Footprint walk_footprint(const ChainPoint& point);
Footprint lifted_footprint(const ChainPoint& point);
Footprint loop_footprint(const ChainPoint& point);
Footprint cluster_footprint(const ChainPoint& point);

}  // namespace loopworm
