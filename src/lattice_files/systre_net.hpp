// Reads one net of a file in Systre's formats.
#pragma once

#include "lattice_files/listing.hpp"
#include "lattice_files/systre_lines.hpp"

namespace loopworm {

/// `lines` holds one block or one entry of an archive, and no more. Throws LatticeMistake.
CellListing read_systre_net(SystreLines lines);

}  // namespace loopworm
