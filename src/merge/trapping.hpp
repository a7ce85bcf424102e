// Where a chain can stay in one corner of its configurations for a whole run. Its own bins then
// agree with each other, and only other replicas can show the fault.
#pragma once

#include <algorithm>
#include <cstdint>

#include "chain/chain_point.hpp"
#include "lattice/bounds.hpp"

namespace loopworm {

/// With fewer, `replicas_disagree` has little power.
inline constexpr std::uint64_t replicas_to_see_a_trap = 4;

/// The bonds of a full lattice: one a site, and as many more as its legs allow, counted by the
/// weight of a second passage.
inline double room_for_bonds(const ChainPoint& point) {
  const double crossing = std::min(point.intersection.value_or(point.n / (point.n + 2)), 1.0);
  double further_passages = 0;
  for (int site = 0; site < point.lattice.sites(); ++site) {
    const unsigned passages = point.lattice.degree(site) / 2;
    further_passages += std::max(passages, 1U) - 1;
  }
  return point.sites() * (1 + crossing * further_passages / point.lattice.sites());
}

/// A dense walk walls in its own head. Dense loops order at n > 2, and hardly move when they fill
/// the lattice. The lines of spins never block each other.
inline bool can_be_trapped(const ChainPoint& point, double bonds) {
  constexpr double least_sites = 64;
  if (point.model == ModelKind::spin || point.sites() < least_sites) return false;
  const double filling = bonds / room_for_bonds(point);
  const double bound = loop_bound(point.lattice);
  // On the usual lattices, walks are critical at less than 1.3 times this bound.
  if (point.n == 0) return filling > 0.4 || point.x > 1.3 * bound;
  return filling > 0.7 && (point.n > 2 || point.x > 40 * bound);
}

}  // namespace loopworm
