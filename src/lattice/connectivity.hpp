// Whether a periodic graph hangs together.
#pragma once

#include <optional>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

struct Connectivity {
  /// A site of the cell, to no image of which a path leads from site 0.
  std::optional<int> unreached_site;
  /// How many translates of the piece that holds site 0 fill the lattice. 0 stands for infinity.
  double copies = 0;

  [[nodiscard]] bool is_connected() const { return !unreached_site && copies == 1; }
};

Connectivity connectivity_of(const std::vector<Links>& links, int dimension);

}  // namespace loopworm
