// Systre's formats: PERIODIC_GRAPH blocks (.cgd), and archives of keys (.arc).
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "lattice_files/listing.hpp"

namespace loopworm {

/// Whether a line opens one of Systre's blocks, or gives an archive's key.
bool is_systre_text(std::string_view text);

/// Reads the block or the entry of this name, or with an empty name the only one. `text` has passed
/// `plain_punctuation`, and `file` is for remedies. Throws LatticeMistake.
CellListing read_systre_cell(std::string_view text, std::string_view file, std::string_view entry);

struct SystreNet {
  std::string name;
  /// Throws LatticeMistake.
  std::function<CellListing()> read;
};

/// Those that need no space group. `text` outlives them. Throws LatticeMistake.
std::vector<SystreNet> systre_nets(std::string_view text);

}  // namespace loopworm
