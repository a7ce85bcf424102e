#include "chain/engines/general/tiles.hpp"

#include <vector>

#include "chain/engines/general/displacement.hpp"

namespace loopworm::general {

void for_each_copy(const Torus& small, const Torus& large, std::span<const Passage> loop,
                   const std::function<void(std::span<const Passage>)>& visit) {
  if (doubled_shift(small, loop) != Shift{}) return;
  const auto is_in_a_tile = [&](const Coordinates& cell) {
    for (int axis = 0; axis < large.cell().dimension(); ++axis) {
      const int tiled = 2 * small.extent()[axis];
      if (tiled < large.extent()[axis] && (cell[axis] < 0 || cell[axis] >= tiled)) return false;
    }
    return true;
  };
  std::vector<Passage> copy;
  for (unsigned tile = 0; tile < 1U << large.cell().dimension(); ++tile) {
    Shift place{small.cell_of(loop.front().site())};
    for (unsigned axis = 0; axis < 3; ++axis) {
      if ((tile >> axis & 1U) != 0) place.cells[axis] += small.extent()[axis];
    }
    copy.clear();
    for (const Passage passage : loop) {
      if (!is_in_a_tile(place.cells)) break;
      copy.emplace_back(large.wrapped_site_in(place.cells, small.kind_of(passage.site())),
                        passage.rank(), passage.entry(), passage.exit());
      place += {small.link(passage.site(), passage.exit()).offset};
    }
    if (copy.size() == loop.size()) visit(copy);
  }
}

}  // namespace loopworm::general
