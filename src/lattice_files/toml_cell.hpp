// Our own format of a lattice file.
#pragma once

#include <string_view>

#include "lattice_files/listing.hpp"

namespace loopworm {

/// `text` has passed `decode_text`. Throws LatticeMistake.
CellListing read_toml_cell(std::string_view text);

}  // namespace loopworm
