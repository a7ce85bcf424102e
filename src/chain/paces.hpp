// Each engine's default run lengths and its costs. Times are those of a 2 GHz Skylake core.
#pragma once

#include "chain/chain_point.hpp"
#include "chain/survey.hpp"

namespace loopworm {

struct Pace {
  double updates_per_sample;  ///< In a default sample.
  double samples_to_forget;   ///< The default burn-in, in such samples.
  double nanoseconds_per_update;
  double nanoseconds_per_measurement = 0;
};

/// Those of walks ignore the survey.
Pace lifted_pace(const ChainPoint& point, const Survey& survey);
Pace berretti_sokal_pace(const ChainPoint& point, const Survey& survey);
Pace strand_pace(const ChainPoint& point, const Survey& survey);
Pace leg_pace(const ChainPoint& point, const Survey& survey);
Pace diffusing_pace(const ChainPoint& point, const Survey& survey);
Pace plaquette_pace(const ChainPoint& point, const Survey& survey);
Pace cluster_pace(const ChainPoint& point, const Survey& survey);

/// The length of a walk at its critical point.
double critical_walk_length(const ChainPoint& point);

}  // namespace loopworm
