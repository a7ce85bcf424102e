#include "chain/engine_table.hpp"

#include <array>

#include "chain/counted_chain.hpp"
#include "chain/engines/berretti_sokal.hpp"
#include "chain/engines/bond_chain.hpp"
#include "chain/engines/cluster.hpp"
#include "chain/engines/directed/leg_worm.hpp"
#include "chain/engines/directed/lifted_walk.hpp"
#include "chain/engines/directed/strand_worm.hpp"
#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/general_worm.hpp"
#include "chain/engines/plaquette.hpp"
#include "chain/engines/walk_chain.hpp"
#include "chain/engines/worm.hpp"
#include "chain/weights.hpp"

namespace loopworm {
namespace {

bool is_plain_walk(const ChainPoint& point) { return !needs_general_engine(point) && point.n == 0; }
bool has_plain_loops(const ChainPoint& point) {
  return !needs_general_engine(point) && point.n > 0;
}
bool allows_colors(const ChainPoint& point) { return has_plain_loops(point) && point.n >= 1; }
bool has_rings(const ChainPoint& point) {
  return has_plain_loops(point) &&
         (point.lattice.is_classic() || point.sites() <= most_sites_for_rings);
}
bool has_cluster_spins(const ChainPoint& point) {
  return has_plain_loops(point) &&
         ((point.n == 1 && point.x < 1) || (point.n == 2 && point.x <= 0.5));
}
bool has_edge_weights(const ChainPoint& point) { return point.x < 1 || !has_unlike_bonds(point); }
bool is_any_walk(const ChainPoint& point) {
  return point.n == 0 && point.model == ModelKind::loop && has_edge_weights(point);
}
bool has_any_loops(const ChainPoint& point) {
  return point.n > 0 && has_edge_weights(point) && passages_bound(point) <= most_passages;
}

template <class Kind>
std::unique_ptr<Chain> make_as(const ChainSettings& settings) {
  return std::make_unique<Kind>(settings);
}

std::unique_ptr<Chain> make_counted_cluster(const ChainSettings& settings) {
  return make_counted_chain(
      settings.point,
      [sites = settings.point.sites()](const Survey& survey) {
        return whole_count(sites / survey.chi);
      },
      [settings](std::uint64_t flips) { return make_cluster(settings, flips); });
}

template <std::uint32_t Fixed>
std::uint32_t measuring(const ChainPoint& point) {
  return Fixed | (has_temperature(point) ? measures_energy : 0U);
}

template <Pace (*Of)(const ChainPoint&, const Survey&)>
Pace paced_by(const ChainSettings& settings, const Survey& survey) {
  return Of(settings.point, survey);
}

Survey no_survey(const ChainSettings& /*settings*/) { return {}; }
Survey surveyed(const ChainSettings& settings) { return quick_survey(settings.point); }
Survey evident_or_surveyed(const ChainSettings& settings) {
  const std::optional<Survey> evident = evident_sizes(settings.point);
  return evident ? *evident : surveyed(settings);
}

// On three equal bonds `directed` has two kernels: one on strands, and one with colours.

bool is_on_strands(const ChainSettings& settings) { return settings.recolor_every == 0; }

std::unique_ptr<Chain> make_directed(const ChainSettings& settings) {
  return is_on_strands(settings) ? make_strand_worm(settings)
                                 : make_as<BondChain<LegWorm>>(settings);
}

Pace directed_pace(const ChainSettings& settings, const Survey& survey) {
  return (is_on_strands(settings) ? strand_pace : leg_pace)(settings.point, survey);
}

Survey directed_sizes(const ChainSettings& settings) {
  return is_on_strands(settings) && settings.spacing == automatic ? evident_or_surveyed(settings)
                                                                  : surveyed(settings);
}

std::uint64_t dense_recoloring(const ChainPoint& point) {
  if (point.n < 1 || evident_sizes(point)) return 0;
  // Blue loops leave dead ends, and a worm that fills one of k sites needs x^k hits to get out.
  if (point.n > 1 && point.x > 1.5) return 0;
  const Survey survey = quick_survey(point);
  return prefers_colors(point, survey) ? whole_count(leg_pace(point, survey).updates_per_sample)
                                       : 0;
}

constexpr std::string_view range_of_rings =
    "the loop model with three equal bonds a site, n > 0, and at most 8192 sites on a lattice "
    "other than hydrogen-peroxide and honeycomb";

constexpr std::array rows = {
    Engine{.algorithm = "directed",
           .serves = is_plain_walk,
           .range = {},
           .make = make_as<WalkChain<LiftedWalk>>,
           .measures = measuring<measures_walk | measures_open>,
           .update_unit = "hit",
           .revision = 2,
           .pace = paced_by<lifted_pace>,
           .planned_sizes = evident_or_surveyed,
           .footprint = lifted_footprint},
    Engine{.algorithm = "directed",
           .serves = has_plain_loops,
           .range = {},
           .make = make_directed,
           .measures = measuring<measures_loops | measures_chi | measures_open>,
           .update_unit = "return",
           .revision = 2,
           .pace = directed_pace,
           .planned_sizes = directed_sizes,
           .footprint = loop_footprint,
           .counts_hits = is_on_strands,
           .colors = Colors::optional,
           .preferred_recoloring = dense_recoloring},
    Engine{.algorithm = "directed",
           .serves = is_any_walk,
           .range = {},
           .make = make_general_worm,
           .measures = general_measures,
           .update_unit = "hit",
           .pace = paced_by<general_walk_pace>,
           .planned_sizes = surveyed,
           .footprint = general_footprint},
    Engine{.algorithm = "directed",
           .serves = has_any_loops,
           .range = "x < 1 for loops with unequal couplings; and for spins n > 0, and a "
                    "temperature of at least 1/20000 of the sum of a site's couplings",
           .make = make_general_worm,
           .measures = general_measures,
           .update_unit = "return",
           .pace = paced_by<general_pace>,
           .planned_sizes = surveyed,
           .footprint = general_footprint,
           .counts_hits = [](const ChainSettings&) { return true; }},
    Engine{.algorithm = "worm",
           .serves = is_plain_walk,
           .range = {},
           .make = make_as<WalkChain<BerrettiSokal>>,
           .measures = measuring<measures_walk | measures_walk_time>,
           .lemma_measures = measures_walk,
           .update_unit = "hit",
           .pace = paced_by<berretti_sokal_pace>,
           .planned_sizes = no_survey,
           .footprint = walk_footprint},
    Engine{.algorithm = "worm",
           .serves = has_plain_loops,
           .range = "the loop model with three equal bonds a site",
           .make = make_as<BondChain<Worm>>,
           .measures = measuring<measures_loops | measures_return_time>,
           .lemma_measures = measures_chi | measures_cubic_chi,
           .update_unit = "return",
           .pace = paced_by<searching_pace>,
           .planned_sizes = surveyed,
           .footprint = loop_footprint},
    Engine{.algorithm = "colored",
           .serves = allows_colors,
           .range = "n >= 1, and the loop model with three equal bonds a site",
           .make = make_as<BondChain<Worm>>,
           .measures = measuring<measures_loops | measures_return_time>,
           .update_unit = "return",
           .pace = paced_by<colored_pace>,
           .planned_sizes = surveyed,
           .footprint = loop_footprint,
           .colors = Colors::always},
    Engine{.algorithm = "plaquette",
           .serves = has_rings,
           .range = range_of_rings,
           .make = make_as<BondChain<Plaquette>>,
           .measures = measuring<measures_loops>,
           .update_unit = "sweep",
           .pace = paced_by<plaquette_pace>,
           .planned_sizes = surveyed,
           .footprint = loop_footprint,
           .reliable_size = 16,
           .caveat = "above L = 16, and on some lattices at any L, `plaquette` hardly ever changes "
                     "the winding parities, so its results may be those of one sector; `directed` "
                     "has no such limit"},
    Engine{.algorithm = "plaquette-local",
           .serves = has_rings,
           .range = range_of_rings,
           .make = make_as<BondChain<LocalPlaquette>>,
           .measures = measuring<measures_loops>,
           .update_unit = "sweep",
           .pace = paced_by<plaquette_pace>,
           .planned_sizes = surveyed,
           .footprint = loop_footprint,
           .reliable_size = 0,
           .caveat = "`plaquette-local` samples even winding parities only, so its results are not "
                     "those of the whole model"},
    Engine{.algorithm = "cluster",
           .serves = has_cluster_spins,
           .range = "n = 1 with x < 1, or n = 2 with x <= 0.5, and the loop model with three equal "
                    "bonds a site",
           .make = make_counted_cluster,
           .measures = measuring<measures_chi>,
           .update_unit = "sweep",
           .revision = 2,
           .pace = paced_by<cluster_pace>,
           .planned_sizes = no_survey,
           .footprint = cluster_footprint,
           .keeps_loops = false},
};

}  // namespace

std::span<const Engine> engine_table() { return rows; }

}  // namespace loopworm
