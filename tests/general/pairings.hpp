// The models by their definition: every choice of bonds, and every pairing of them at each site.
#pragma once

#include "general/torus.hpp"

namespace loopworm::reference {

/// Every observable and slope, from the configurations of up to `most_bonds` bonds or lines.
Values sum_over_pairings(const ChainPoint& point, int most_bonds);

}  // namespace loopworm::reference
