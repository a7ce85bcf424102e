#include "chain/footprints.hpp"

#include <algorithm>
#include <bit>

#include "chain/engines/directed/lifted_walk.hpp"
#include "chain/survey.hpp"

namespace loopworm {
namespace {

double lattice_slots(const ChainPoint& point) {
  double slots = std::bit_ceil(static_cast<unsigned>(point.lattice.sites()));
  for (int axis = 0; axis < point.lattice.dimension(); ++axis) {
    const int reach = point.lattice.reach()[axis];
    const bool is_last = axis + 1 == point.lattice.dimension();
    slots *=
        std::max(point.lattice.extent(point.L)[axis], reach + 1) + (is_last ? 2 : 1) * reach + 1;
  }
  return slots;
}

/// A small lattice takes so little memory that a guess will do.
Survey densities_of(const ChainPoint& point) {
  return point.sites() < 1e6 ? Survey{.bonds = 0.2, .loops = 0.01} : quick_survey(point);
}

double saved_trails(const ChainPoint& point, const Survey& density) {
  return 16 + point.sites() * (density.bonds / 8 + 6 * density.loops);
}

Footprint walk_with_marks(const ChainPoint& point, double mark_bytes) {
  const Survey density = densities_of(point);
  return {mark_bytes + 32 * density.bonds * point.sites(), saved_trails(point, density)};
}

}  // namespace

Footprint walk_footprint(const ChainPoint& point) {
  return walk_with_marks(point, lattice_slots(point));
}

Footprint lifted_footprint(const ChainPoint& point) {
  const double slots = lattice_slots(point);
  const bool has_bits = LiftedWalk::prefers_bits(point.lattice.dimension(), slots, point.x);
  return walk_with_marks(point, has_bits ? slots / 8 : slots);
}

Footprint loop_footprint(const ChainPoint& point) {
  // Every engine's survey runs on strands, too.
  const Survey density = densities_of(point);
  const double blocks = point.sites() * (density.loops + density.bonds / 500);
  return {lattice_slots(point) * (blocks > 5e4 ? 4.2 : 2.2) + 120 * blocks +
              8 * density.bonds * point.sites(),
          saved_trails(point, density)};
}

Footprint cluster_footprint(const ChainPoint& point) {
  return {2 * lattice_slots(point) + 6 * point.sites(), 16 + point.sites()};
}

}  // namespace loopworm
