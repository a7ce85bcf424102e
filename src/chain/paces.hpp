// Each engine's default run lengths and its costs. Times are those of an AMD EPYC core of 2019.
#pragma once

#include <optional>

#include "chain/chain_point.hpp"
#include "chain/survey.hpp"

namespace loopworm {

struct Pace {
  double updates_per_sample;  ///< In a default sample.
  double samples_to_forget;   ///< The default burn-in, in such samples.
  double nanoseconds_per_update;
  double nanoseconds_per_measurement = 0;
};

/// For walks, only the time depends on the survey.
Pace lifted_pace(const ChainPoint& point, const Survey& survey);
Pace berretti_sokal_pace(const ChainPoint& point, const Survey& survey);
Pace strand_pace(const ChainPoint& point, const Survey& survey);
Pace leg_pace(const ChainPoint& point, const Survey& survey);
Pace diffusing_pace(const ChainPoint& point, const Survey& survey);
Pace plaquette_pace(const ChainPoint& point, const Survey& survey);
Pace cluster_pace(const ChainPoint& point, const Survey& survey);

/// What can be said of `directed` without a survey; empty where that is not enough. No lattice has
/// its critical point below x = 1/2, and a small one has no long strands.
std::optional<Survey> evident_sizes(const ChainPoint& point);

/// Deep in a dense phase most meetings move long strands, and colours are several times faster.
bool prefers_colors(const ChainPoint& point, const Survey& survey);

}  // namespace loopworm
