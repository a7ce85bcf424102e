#include "lattice/torus_sizes.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <bit>
#include <numeric>

namespace loopworm {
namespace {

/// Two links of a site to images of one site coincide on the tori whose extents divide the
/// difference of their offsets. This is the largest such L, or 0.
int largest_L_that_joins(const Link& a, const Link& b, const Coordinates& aspect) {
  int divisor = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const int difference = a.offset[axis] - b.offset[axis];
    if (difference % aspect[axis] != 0) return 0;
    divisor = std::gcd(divisor, difference / aspect[axis]);
  }
  return divisor;
}

}  // namespace

// An edge to a site's own image makes two links to that site, so it needs no case of its own.
int smallest_simple_torus(const std::vector<Links>& links, const Coordinates& aspect) {
  int largest_bad = 0;
  for (const Links& legs : links) {
    for (auto a = legs.begin(); a != legs.end(); ++a) {
      for (auto b = a + 1; b != legs.end() && b->site == a->site; ++b) {
        largest_bad = std::max(largest_bad, largest_L_that_joins(*a, *b, aspect));
      }
    }
  }
  return largest_bad + 1;
}

bool torus_fits(const UnitCell& cell, int L) {
  const Coordinates extent = cell.extent(L);
  auto entries = static_cast<double>(std::bit_ceil(static_cast<unsigned>(cell.sites())));
  for (int axis = 0; axis < cell.dimension(); ++axis) {
    entries *= extent[axis] + 2 * cell.reach()[axis] + 2;
  }
  return L <= 1024 && std::ranges::max(extent) <= max_extent && cell.torus_sites(L) <= 0x1p30 &&
         entries < 0x1p31;
}

std::optional<std::string> UnitCell::size_problem(int L) const {
  const int step = step_of_L();
  const int least = smallest_L();
  if (L > largest_L()) {
    return fmt::format("L is beyond the limit of {} for {}. Lower it.", largest_L(), name());
  }
  if (L < least) {
    if (least == 1) return "L must be at least 1.";
    if (least == step) return "L must be even and at least 2.";
    return fmt::format(
        "L must be {}at least {} for {}: on a smaller torus an edge would join a site to itself, "
        "or two edges the same sites{}.",
        step == 2 ? "even and " : "", least, name(),
        step == 2 ? ", or the order of the spins would not fit" : "");
  }
  if (L % step == 0) return std::nullopt;
  const std::string cause =
      is_classic() ? ""
                   : fmt::format(
                         " for {}: its negative couplings order the spins with a period of "
                         "two cells, which this torus would frustrate",
                         name());
  return fmt::format("L must be an even whole number{}. Use {} or {}.", cause, L - 1, L + 1);
}

}  // namespace loopworm
