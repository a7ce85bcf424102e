// The reasons why a result cannot be trusted: their names in the output, and their meaning.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace loopworm {

enum ResultFlag : std::uint32_t {
  flag_partial = 1U << 0U,
  flag_few_bins = 1U << 1U,
  flag_unconverged = 1U << 2U,
  flag_drift = 1U << 3U,
  flag_replicas_disagree = 1U << 4U,
  flag_rare_events = 1U << 5U,
  flag_undefined = 1U << 6U,
  flag_nonlinear = 1U << 7U,
  flag_few_replicas = 1U << 8U,
};

/// With these alone, a mean and its error may enter a fit.
inline constexpr std::uint32_t harmless_flags = flag_partial;

struct FlagText {
  ResultFlag flag;
  std::string_view name;
  std::string_view meaning;
};

inline constexpr auto flag_texts = std::to_array<FlagText>({
    {flag_partial, "partial",
     "Some planned bins are unfinished or damaged. Run the campaign again to complete them."},
    {flag_few_bins, "few_bins",
     "The error is itself uncertain, since there are under 16 bins, or a few long ones hold most "
     "of "
     "the weight. Raise replicas, or samples and bins in proportion."},
    {flag_unconverged, "unconverged",
     "The error still grows with the block length, so it is probably too small. The chains are "
     "short for their autocorrelation time: raise samples and bins."},
    {flag_drift, "drift",
     "The chains differ between their start and their end, so the mean is biased. Run again with a "
     "larger burn_in into a new store; in this one the biased replicas would still be pooled."},
    {flag_replicas_disagree, "replicas_disagree",
     "The replicas differ by more than their own errors allow, so each explores too little. Run "
     "again with larger burn_in and samples into a new store; in this one these replicas would "
     "still be pooled."},
    {flag_rare_events, "rare_events",
     "The value changed in fewer than 10 bins, so the error is rough, or unknown. Raise samples."},
    {flag_undefined, "undefined",
     "The samples never reached what the value needs, such as a loop for Ql, or a mean cosine "
     "above 0 for xi_L. Raise samples, or move x towards the critical point."},
    {flag_nonlinear, "nonlinear",
     "xi_L is too close to where it diverges for its error to be Gaussian. Raise samples, or use "
     "Wopen."},
    {flag_few_replicas, "few_replicas",
     "At this density a chain can be trapped for its whole run, which only other replicas would "
     "show, so the error may be far too small. Raise replicas to 4 or more."},
});

/// The names of a set of `ResultFlag`s, joined by ';'.
inline std::string flag_names(std::uint32_t flags) {
  std::string names;
  for (const FlagText& text : flag_texts) {
    if ((flags & text.flag) == 0) continue;
    if (!names.empty()) names += ';';
    names += text.name;
  }
  return names;
}

}  // namespace loopworm
