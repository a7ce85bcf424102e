// Vector operations on arrays of sites, chosen for the processor at run time.
#pragma once

#include <cstddef>

#include "lattice/lattice.hpp"

namespace loopworm {

/// The kernels work in whole vectors. They may read this many entries beyond either end of their
/// input, and overwrite half as many behind their output.
inline constexpr std::size_t site_margin = 32;

struct SiteKernels {
  /// The last position of `site` in sites[0, count), or -1.
  std::ptrdiff_t (*find)(const Site* sites, std::size_t count, Site site);
  /// to[i] = from[i × direction] for i < count, where direction is 1 or -1.
  void (*copy)(Site* to, const Site* from, std::size_t count, std::ptrdiff_t direction);
  /// Overwrites nothing outside its range.
  void (*reverse)(Site* sites, std::size_t count);
};

SiteKernels site_kernels();

}  // namespace loopworm
