// The general engine's warm start: copies of the loops on a torus of half the side.
#pragma once

#include <functional>
#include <span>

#include "chain/engines/general/passage.hpp"
#include "lattice/torus.hpp"

namespace loopworm::general {

/// Visits a loop of the small torus once in each tile of the large one, unless it winds. Where L is
/// odd the tiles leave a gap, and copies that would enter it are left out.
void for_each_copy(const Torus& small, const Torus& large, std::span<const Passage> loop,
                   const std::function<void(std::span<const Passage>)>& visit);

}  // namespace loopworm::general
