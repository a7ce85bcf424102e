// How far strands lead.
#pragma once

#include <span>

#include "chain/engines/general/passage.hpp"
#include "lattice/torus.hpp"

namespace loopworm::general {

/// Σ (offset of the exit − offset of the entry) over consecutive passages, in cells. It counts an
/// edge once from each end, so it adds up over the pieces of a strand, changes sign with their
/// direction, and is twice a loop's displacement. It looks at a few passages only.
Shift doubled_shift(const Torus& torus, std::span<const Passage> passages);

/// The winding numbers of a loop with this doubled shift.
Coordinates winding_of(const Torus& torus, const Shift& doubled);

}  // namespace loopworm::general
