// Explains why couplings are frustrated, and which of them are not.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

struct Frustration {
  /// Names a ring with an odd number of negative J, and the nearest shells that have none.
  std::string message;
  /// The weakest negative edge of that ring.
  std::optional<Edge> edge;
};

/// The cell is complete and frustrated, with sorted edges.
Frustration frustration_of(const CellDescription& cell, const std::vector<Links>& links,
                           const std::vector<std::string>& labels);

}  // namespace loopworm
