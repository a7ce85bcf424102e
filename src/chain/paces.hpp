// Each engine's default run lengths and its costs. Times are those of an AMD EPYC core of 2019.
#pragma once

#include <cstdint>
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

/// Rounded, and at least 1.
std::uint64_t whole_count(double count);

/// The factor on all times, once the arrays outgrow the caches.
double cache_penalty(const ChainPoint& point);
/// The sweeps that a directed worm needs from an empty lattice, and from a warm start in three
/// dimensions. In two the autocorrelation time keeps growing with L, so that saves nothing.
double cold_sweeps(const ChainPoint& point);
double warm_sweeps(const ChainPoint& point);

// The rest is for three equal bonds a site. The general engine has its own.

/// For walks, only the time depends on the survey.
Pace lifted_pace(const ChainPoint& point, const Survey& survey);
Pace berretti_sokal_pace(const ChainPoint& point, const Survey& survey);
Pace strand_pace(const ChainPoint& point, const Survey& survey);
Pace leg_pace(const ChainPoint& point, const Survey& survey);
Pace searching_pace(const ChainPoint& point, const Survey& survey);
Pace colored_pace(const ChainPoint& point, const Survey& survey);
Pace plaquette_pace(const ChainPoint& point, const Survey& survey);
Pace cluster_pace(const ChainPoint& point, const Survey& survey);

/// What can be said of `directed` without a survey; empty where that is not enough. A head with two
/// ways on dies out below x = 1/2, and a small torus has no long strands.
std::optional<Survey> evident_sizes(const ChainPoint& point);

/// Deep in a dense phase most meetings move long strands, and colours are several times faster.
bool prefers_colors(const ChainPoint& point, const Survey& survey);

}  // namespace loopworm
