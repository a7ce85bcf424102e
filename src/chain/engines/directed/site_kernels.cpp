#include "chain/engines/directed/site_kernels.hpp"

#include <algorithm>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chain/engines/directed/site_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace loopworm::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using SiteLanes = hn::CappedTag<Site, site_margin / 2>;

std::ptrdiff_t find_site(const Site* sites, std::size_t count, Site site) {
  const SiteLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const auto wanted = hn::Set(d, site);
  for (auto end = static_cast<std::ptrdiff_t>(count); end > 0; end -= 2 * lanes) {
    const auto high = hn::LoadU(d, sites + end - lanes);
    const auto low = hn::LoadU(d, sites + end - 2 * lanes);
    if (hn::AllFalse(d, hn::Or(hn::Eq(high, wanted), hn::Eq(low, wanted)))) continue;
    // Stale entries before the array may match too, so the search runs from the end.
    const std::ptrdiff_t in_high = hn::FindFirstTrue(d, hn::Eq(hn::Reverse(d, high), wanted));
    const std::ptrdiff_t in_low = hn::FindFirstTrue(d, hn::Eq(hn::Reverse(d, low), wanted));
    const std::ptrdiff_t behind = in_high + (in_high >> 63U & (1 + lanes + in_low));
    return std::max<std::ptrdiff_t>(end - 1 - behind, -1);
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
