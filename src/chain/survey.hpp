// The rough sizes of a point, from a short run of `directed`. They stand in for a table of critical
// points, which a user's lattice does not have. The same point always gives the same survey.
#pragma once

#include "chain/chain_point.hpp"
#include "chain/heartbeat.hpp"

namespace loopworm {

struct Survey {
  double chi = 1;
  double hits_per_return = 1;  ///< Of `directed`.
  double path_sites = 0;
  /// L2, which is what a search along a loop costs.
  double loop_size = 0;
  /// For each site.
  double bonds = 0;
  double loops = 0;
  /// The general engine's runs of growth for each hit.
  double runs_per_hit = 0;
};

/// The point that is surveyed in place of this one. Beyond its limits a single worm can take very
/// long, and the sizes of loops no longer change much.
ChainPoint tame(ChainPoint point);

/// At the point's own size, in about half the time of a default burn-in. Walks take that of a small
/// n.
Survey survey_of(const ChainPoint& point, Heartbeat& heartbeat);

/// For planning, in some milliseconds: extrapolated from two small sizes, and remembered.
Survey quick_survey(const ChainPoint& point);

}  // namespace loopworm
