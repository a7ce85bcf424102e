#include "chain/engines/directed/site_kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chain/engines/directed/site_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace loopworm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using SiteLanes = hn::CappedTag<Site, site_margin / 4>;

std::ptrdiff_t find_site(const Site* sites, std::size_t count, Site site) {
  const SiteLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const auto wanted = hn::Set(d, site);
  // Stale entries before the array may match too, so the search runs from the end.
  for (auto start = static_cast<std::ptrdiff_t>(count); start > 0;) {
    start -= 4 * lanes;
    const auto matches = [&](std::ptrdiff_t k) {
      return hn::Eq(hn::LoadU(d, sites + start + k * lanes), wanted);
    };
    if (hn::AllFalse(d, hn::Or(hn::Or(matches(0), matches(1)), hn::Or(matches(2), matches(3))))) {
      continue;
    }
    std::uint32_t found = 0;
#pragma GCC unroll 4
    for (std::ptrdiff_t k = 0; k < 4; ++k) {
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(d, matches(k), bits.data());
      found |= std::uint32_t{bits[0]} << (k * lanes);
    }
    return std::max<std::ptrdiff_t>(start + 31 - std::countl_zero(found), -1);
  }
  return -1;
}

void copy_sites(Site* to, const Site* from, std::size_t count, std::ptrdiff_t direction) {
  const SiteLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  // The direction is a coin toss, so it selects a shuffle and not a branch.
  const std::ptrdiff_t flip = direction >> 63U & (lanes - 1);
  const auto order =
      hn::IndicesFromVec(d, hn::Xor(hn::Iota(d, 0), hn::Set(d, static_cast<Site>(flip))));
  const Site* const end = to + count;
  from -= flip;
  do {
    hn::StoreU(hn::TableLookupLanes(hn::LoadU(d, from), order), d, to);
    hn::StoreU(hn::TableLookupLanes(hn::LoadU(d, from + direction * lanes), order), d, to + lanes);
    from += 2 * direction * lanes;
    to += 2 * lanes;
  } while (to < end);
}

void reverse_sites(Site* sites, std::size_t count) {
  const SiteLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  Site* low = sites;
  Site* high = sites + count;
  if (high - low < lanes) return std::reverse(low, high);
  // The two vectors of the last round may overlap; both then write the same values there.
  for (; high - low >= lanes; low += lanes, high -= lanes) {
    const auto front = hn::LoadU(d, low);
    const auto back = hn::LoadU(d, high - lanes);
    hn::StoreU(hn::Reverse(d, back), d, low);
    hn::StoreU(hn::Reverse(d, front), d, high - lanes);
  }
  if (low < high) std::reverse(low, high);
}

SiteKernels kernels_of_target() { return {find_site, copy_sites, reverse_sites}; }

}  // namespace loopworm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loopworm {

HWY_EXPORT(kernels_of_target);

SiteKernels site_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_of_target)(); }

}  // namespace loopworm
#endif
