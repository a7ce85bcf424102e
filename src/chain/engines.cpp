#include "chain/engines.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "chain/counted_chain.hpp"
#include "chain/engines/berretti_sokal.hpp"
#include "chain/engines/bond_chain.hpp"
#include "chain/engines/cluster.hpp"
#include "chain/engines/directed/leg_worm.hpp"
#include "chain/engines/directed/lifted_walk.hpp"
#include "chain/engines/directed/strand_worm.hpp"
#include "chain/engines/plaquette.hpp"
#include "chain/engines/walk_chain.hpp"
#include "chain/engines/worm.hpp"
#include "chain/paces.hpp"
#include "loopworm/error.hpp"
#include "measure/observables.hpp"

namespace loopworm {
namespace {

struct Engine {
  std::string_view algorithm;
  /// A point takes the first row of its algorithm that serves it.
  bool (*serves)(const ChainPoint&);
  std::string_view range;
  std::unique_ptr<Chain> (*make)(const ChainSettings&);
  Pace (*pace)(const ChainPoint&, const Survey&);
  std::uint32_t measures;
  std::uint32_t lemma_measures = 0;
  std::string_view update_unit;
  std::uint32_t revision = 1;
  bool takes_colors = false;
  /// Above this L the results may be wrong, for the reason given.
  int reliable_size = std::numeric_limits<int>::max();
  std::string_view caveat = {};
};

std::uint64_t whole_count(double count) {
  return static_cast<std::uint64_t>(std::clamp(std::round(count), 1.0, 1e15));
}

bool is_walk(const ChainPoint& point) { return point.n == 0; }
bool has_loops(const ChainPoint& point) { return point.n > 0; }
bool allows_colors(const ChainPoint& point) { return point.n >= 1; }
bool has_rings(const ChainPoint& point) {
  return point.n > 0 && (point.lattice.is_classic() || point.sites() <= most_sites_for_rings);
}
bool has_spin_model(const ChainPoint& point) {
  return (point.n == 1 && point.x < 1) || (point.n == 2 && point.x <= 0.5);
}

template <class Kind>
std::unique_ptr<Chain> make_as(const ChainSettings& settings) {
  return std::make_unique<Kind>(settings);
}

std::unique_ptr<Chain> make_directed(const ChainSettings& settings) {
  return settings.recolor_every > 0 ? make_as<BondChain<LegWorm>>(settings)
                                    : make_strand_worm(settings);
}

std::unique_ptr<Chain> make_counted_cluster(const ChainSettings& settings) {
  return make_counted_chain(
      settings.point,
      [sites = settings.point.sites()](const Survey& survey) {
        return whole_count(sites / survey.chi);
      },
      [settings](std::uint64_t flips) { return make_cluster(settings, flips); });
}

constexpr std::string_view range_of_rings =
    "n > 0, and at most 8192 sites on a lattice other than hydrogen-peroxide and honeycomb";

constexpr std::array engine_table = {
    Engine{.algorithm = "directed",
           .serves = is_walk,
           .range = "n >= 0",
           .make = make_as<WalkChain<LiftedWalk>>,
           .pace = lifted_pace,
           .measures = measures_walk | measures_open,
           .update_unit = "hit",
           .revision = 2},
    Engine{.algorithm = "directed",
           .serves = has_loops,
           .range = "n >= 0",
           .make = make_directed,
           .pace = strand_pace,
           .measures = measures_loops | measures_chi | measures_open,
           .update_unit = "return",
           .revision = 2,
           .takes_colors = true},
    Engine{.algorithm = "worm",
           .serves = is_walk,
           .range = "n >= 0",
           .make = make_as<WalkChain<BerrettiSokal>>,
           .pace = berretti_sokal_pace,
           .measures = measures_walk | measures_walk_time,
           .lemma_measures = measures_walk,
           .update_unit = "hit"},
    Engine{.algorithm = "worm",
           .serves = has_loops,
           .range = "n >= 0",
           .make = make_as<BondChain<Worm>>,
           .pace = diffusing_pace,
           .measures = measures_loops | measures_return_time,
           .lemma_measures = measures_chi | measures_cubic_chi,
           .update_unit = "return"},
    Engine{.algorithm = "colored",
           .serves = allows_colors,
           .range = "n >= 1",
           .make = make_as<BondChain<Worm>>,
           .pace = diffusing_pace,
           .measures = measures_loops | measures_return_time,
           .update_unit = "return",
           .takes_colors = true},
    Engine{.algorithm = "plaquette",
           .serves = has_rings,
           .range = range_of_rings,
           .make = make_as<BondChain<Plaquette>>,
           .pace = plaquette_pace,
           .measures = measures_loops,
           .update_unit = "sweep",
           .reliable_size = 16,
           .caveat = "above L = 16, and on some lattices at any L, `plaquette` hardly ever changes "
                     "the winding parities, so its results may be those of one sector; `directed` "
                     "has no such limit"},
    Engine{.algorithm = "plaquette-local",
           .serves = has_rings,
           .range = range_of_rings,
           .make = make_as<BondChain<LocalPlaquette>>,
           .pace = plaquette_pace,
           .measures = measures_loops,
           .update_unit = "sweep",
           .reliable_size = 0,
           .caveat = "`plaquette-local` samples even winding parities only, so its results are not "
                     "those of the whole model"},
    Engine{.algorithm = "cluster",
           .serves = has_spin_model,
           .range = "n = 1 with x < 1, or n = 2 with x <= 0.5",
           .make = make_counted_cluster,
           .pace = cluster_pace,
           .measures = measures_chi,
           .update_unit = "sweep",
           .revision = 2},
};

bool has_engines(const UnitCell& cell) { return cell.is_trivalent() && cell.has_equal_couplings(); }

const Engine* find_engine(const ChainPoint& point) {
  if (!has_engines(point.lattice)) return nullptr;
  if (point.model != ModelKind::loop || point.intersection) return nullptr;
  for (const Engine& engine : engine_table) {
    if (engine.algorithm == point.algorithm && engine.serves(point)) return &engine;
  }
  return nullptr;
}

const Engine& engine_for(const ChainPoint& point) {
  const Engine* const engine = find_engine(point);
  if (engine == nullptr) throw InputError(range_problem(point).value_or(""));
  return *engine;
}

bool is_on_strands(const ChainSettings& settings) {
  return engine_for(settings.point).make == make_directed && settings.recolor_every == 0;
}

Pace pace_of(const ChainSettings& settings, const Survey& survey) {
  const Engine& engine = engine_for(settings.point);
  const bool is_on_legs = engine.make == make_directed && !is_on_strands(settings);
  return (is_on_legs ? leg_pace : engine.pace)(settings.point, survey);
}

/// A survey takes time, so there is none where it would change little.
Survey planned_sizes(const ChainSettings& settings) {
  const ChainPoint& point = settings.point;
  const auto pace = engine_for(point).pace;
  if (pace == berretti_sokal_pace || pace == cluster_pace) return {};
  const bool counts_hits =
      pace == lifted_pace || (is_on_strands(settings) && settings.spacing == automatic);
  const std::optional<Survey> evident = counts_hits ? evident_sizes(point) : std::nullopt;
  return evident ? *evident : quick_survey(point);
}

Pace planned_pace(const ChainSettings& settings) {
  return pace_of(settings, planned_sizes(settings));
}

/// The returns between recolourings where `directed` prefers colours, and otherwise 0.
std::uint64_t dense_recoloring(const ChainPoint& point) {
  if (engine_for(point).make != make_directed || point.n < 1 || evident_sizes(point)) return 0;
  // Blue loops leave dead ends, and a worm that fills one of k sites needs x^k hits to get out.
  if (point.n > 1 && point.x > 1.5) return 0;
  const Survey survey = quick_survey(point);
  return prefers_colors(point, survey) ? whole_count(leg_pace(point, survey).updates_per_sample)
                                       : 0;
}

/// A small lattice takes so little memory that a guess will do.
Survey densities_of(const ChainPoint& point) {
  return point.sites() < 1e6 ? Survey{.bonds = 0.2, .loops = 0.01} : quick_survey(point);
}

}  // namespace

std::vector<std::string_view> algorithm_names() {
  std::vector<std::string_view> names;
  for (const Engine& engine : engine_table) {
    if (names.empty() || names.back() != engine.algorithm) names.push_back(engine.algorithm);
  }
  return names;
}

std::optional<std::string> range_problem(const ChainPoint& point) {
  if (find_engine(point) != nullptr) return std::nullopt;
  if (!has_engines(point.lattice)) return "every engine needs three equal bonds at each site";
  for (const Engine& engine : engine_table) {
    if (engine.algorithm != point.algorithm) continue;
    return "`" + point.algorithm + "` needs " + std::string(engine.range) +
           "; `directed` serves every n and x";
  }
  return "this version knows no algorithm `" + point.algorithm + "`";
}

std::string_view caveat_of(const ChainPoint& point) {
  const Engine& engine = engine_for(point);
  return point.L > engine.reliable_size || !point.lattice.is_classic() ? engine.caveat : "";
}

bool uses_recolor_every(const ChainPoint& point) {
  return engine_for(point).takes_colors && point.n > 1;
}
bool uses_lemma(const ChainPoint& point) { return engine_for(point).lemma_measures != 0; }
bool uses_distributions(const ChainPoint& point) {
  return (engine_for(point).measures & (measures_loops | measures_open)) != 0;
}

std::uint64_t default_spacing(const ChainPoint& point) {
  if (update_unit(point) == "return") {
    const std::uint64_t returns = dense_recoloring(point);
    return returns > 0 ? returns : automatic;
  }
  return whole_count(engine_for(point).pace(point, {}).updates_per_sample);
}

std::uint64_t default_recolor_every(const ChainPoint& point, std::uint64_t spacing) {
  if (point.algorithm != "colored") return dense_recoloring(point);
  if (!uses_recolor_every(point) || spacing == automatic) return 0;
  return whole_count(planned_pace({point, spacing}).updates_per_sample);
}

std::uint64_t default_burn_in(const ChainSettings& settings) {
  const Pace pace = planned_pace(settings);
  // Stale colours freeze the blue loops, so a chain then forgets by recolourings.
  const double usual = std::max(pace.updates_per_sample, 1.0);
  const double updates = std::max(usual, static_cast<double>(settings.recolor_every));
  const double spacing =
      settings.spacing == automatic ? usual : static_cast<double>(settings.spacing);
  return whole_count(pace.samples_to_forget * updates / spacing);
}

double seconds_per_sample(const ChainSettings& settings, std::uint64_t samples_per_bin) {
  const Pace pace = planned_pace(settings);
  // A bin of fixed length runs on until its last worm returns.
  const double spacing = settings.spacing == automatic
                             ? pace.updates_per_sample + 1 / static_cast<double>(samples_per_bin)
                             : static_cast<double>(settings.spacing);
  return 1e-9 * (pace.nanoseconds_per_update * spacing + pace.nanoseconds_per_measurement);
}

std::uint64_t chain_memory_bytes(const ChainPoint& point) {
  const double sites = point.sites();
  const auto kinds = static_cast<unsigned>(point.lattice.sites());
  double slots = std::bit_ceil(kinds);
  for (int axis = 0; axis < point.lattice.dimension(); ++axis) {
    const int reach = point.lattice.reach()[axis];
    const bool is_last = axis + 1 == point.lattice.dimension();
    slots *=
        std::max(point.lattice.extent(point.L)[axis], reach + 1) + (is_last ? 2 : 1) * reach + 1;
  }
  const Survey density = densities_of(point);
  if (is_walk(point)) return whole_count(slots + 32 * density.bonds * sites);
  if (point.algorithm == "cluster") return whole_count(2 * slots + 6 * sites);
  // Every engine's survey runs on strands, too.
  const double blocks = sites * (density.loops + density.bonds / 500);
  return whole_count(slots * (blocks > 5e4 ? 4.2 : 2.2) + 120 * blocks + 8 * density.bonds * sites);
}

std::uint64_t configuration_bytes(const ChainPoint& point) {
  if (point.algorithm == "cluster") return whole_count(16 + point.sites());
  const Survey density = densities_of(point);
  return whole_count(16 + point.sites() * (density.bonds / 8 + 6 * density.loops));
}

bool always_recolors(const ChainPoint& point) {
  return uses_recolor_every(point) && engine_for(point).make != make_directed;
}
bool keeps_loops(const ChainPoint& point) {
  const Engine* const engine = find_engine(point);
  return engine == nullptr || engine->make != make_counted_cluster;
}

std::uint32_t engine_revision(const ChainPoint& point) { return engine_for(point).revision; }
std::string_view update_unit(const ChainPoint& point) { return engine_for(point).update_unit; }

std::uint32_t measures_of(const ChainSettings& settings) {
  const Engine& engine = engine_for(settings.point);
  return engine.measures | (settings.lemma ? engine.lemma_measures : 0) |
         (settings.distributions ? measures_distributions : 0U);
}

std::vector<std::string> columns_of(const ChainSettings& settings) {
  return columns_for(measures_of(settings), model_of(settings.point));
}

Recording recording_of(const ChainSettings& settings) {
  return {model_of(settings.point), measures_of(settings), settings.point.n, settings.time_series,
          settings.spacing != automatic};
}

std::unique_ptr<Chain> make_chain(const ChainSettings& settings) {
  const Engine& engine = engine_for(settings.point);
  if (settings.spacing != automatic || (is_on_strands(settings) && !settings.time_series)) {
    return engine.make(settings);
  }
  return make_counted_chain(
      settings.point,
      [settings](const Survey& survey) {
        return whole_count(pace_of(settings, survey).updates_per_sample);
      },
      [settings, &engine](std::uint64_t returns) {
        ChainSettings fixed = settings;
        fixed.spacing = returns;
        if (fixed.recolor_every == 0 && engine.algorithm == "colored" && fixed.point.n > 1) {
          fixed.recolor_every = returns;
        }
        return engine.make(fixed);
      });
}

}  // namespace loopworm
