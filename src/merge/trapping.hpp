// Where a chain can stay in one corner of its configurations for a whole run. Its own bins then
// agree with each other, and only other replicas can show the fault.
#pragma once

#include <cstdint>

namespace loopworm {

/// With fewer, `replicas_disagree` has little power.
inline constexpr std::uint64_t replicas_to_see_a_trap = 4;

/// A dense walk walls in its own head. Dense loops order at n > 2, and hardly move when they cover
/// every site.
inline bool can_be_trapped(double n, double x, double bonds, double sites) {
  constexpr double least_sites = 64;
  if (sites < least_sites) return false;
  // Walks are critical near x = 0.5 to 0.62, whatever the lattice.
  if (n == 0) return x > 0.65 || bonds > 0.4 * sites;
  return bonds > 0.7 * sites && (n > 2 || x > 20);
}

}  // namespace loopworm
