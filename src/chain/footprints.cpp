#include "chain/footprints.hpp"

#include <algorithm>
#include <bit>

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

}  // namespace

Footprint walk_footprint(const ChainPoint& point) {
  const Survey density = densities_of(point);
  return {lattice_slots(point) + 32 * density.bonds * point.sites(), saved_trails(point, density)};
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
