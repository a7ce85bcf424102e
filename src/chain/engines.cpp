#include "chain/engines.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "chain/engines/berretti_sokal.hpp"
#include "chain/engines/bond_chain.hpp"
#include "chain/engines/cluster.hpp"
#include "chain/engines/directed/leg_worm.hpp"
#include "chain/engines/directed/lifted_walk.hpp"
#include "chain/engines/directed/strand_worm.hpp"
#include "chain/engines/plaquette.hpp"
#include "chain/engines/walk_chain.hpp"
#include "chain/engines/worm.hpp"
#include "chain/rough_sizes.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

template <class Kind>
std::unique_ptr<Chain> make_as(const ChainSettings& settings) {
  return std::make_unique<Kind>(settings);
}

/// An engine's defaults and costs at one point.
struct Pace {
  double updates_per_sample;
  double samples_to_forget;  ///< The default burn-in, at the default spacing.
  double nanoseconds_per_update;
  double nanoseconds_per_measurement;
  double extra_bytes;  ///< Beside the two bytes for each site.
  bool recolors = false;
};

struct Engine {
  std::string_view algorithm;
  /// A point takes the first row of its algorithm that serves it.
  bool (*serves)(const Point&);
  std::string_view range;
  std::unique_ptr<Chain> (*make)(const ChainSettings&);
  Pace (*pace)(const Point&, const RoughSizes&);
  std::uint32_t measures;
  std::string_view update_unit;
  std::uint32_t revision;
  bool takes_colors = false;
  std::uint32_t lemma_measures = 0;
  /// Above this L the results may be wrong, for the reason given.
  int reliable_size = std::numeric_limits<int>::max();
  std::string_view caveat = {};
};

bool is_walk(const Point& point) { return point.n == 0; }
bool has_loops(const Point& point) { return point.n > 0; }
bool allows_colors(const Point& point) { return point.n >= 1; }

/// Strands cost time in proportion to the loops that they cut and join. Those fill the lattice
/// above x_c, and also during the first sweeps from an empty one, at a cost of bonds squared.
bool is_dense(const Point& point) {
  const RoughSizes size(point);
  return allows_colors(point) && (size.order > 8 || size.bonds > 3e6);
}

std::unique_ptr<Chain> make_directed(const ChainSettings& settings) {
  const bool on_legs =
      settings.point.n == 1 ? is_dense(settings.point) : settings.recolor_every > 0;
  return on_legs ? make_as<BondChain<LegWorm>>(settings) : make_strand_worm(settings);
}

// Times are those of a 2 GHz Skylake core.
double tracing_time(const RoughSizes& size) { return 0.5 * size.sites + 15 * size.bonds; }
double worm_burn_in(const Point& point) { return 300 + 30 * std::min(point.n, 100.0); }

Pace lifted_pace(const Point& /*point*/, const RoughSizes& size) {
  // At x_c the length diffuses, and needs about its square in hits; above x_c it drifts.
  const double burn_in = 200 + size.walk_length / (8 * (1 + size.order)) + 20 * size.order;
  return {std::max(64.0, 8 * size.walk_length), burn_in, 3.3, 0, 32 * size.walk_length};
}

Pace berretti_sokal_pace(const Point& /*point*/, const RoughSizes& size) {
  return {std::max(64.0, 4 * size.walk_length * size.walk_length), 200, 22, 0,
          32 * size.walk_length};
}

Pace directed_pace(const Point& point, const RoughSizes& size) {
  if (is_dense(point)) {
    return {size.returns_per_sweep() / 2, worm_burn_in(point), 100 + 30 * size.chi,
            tracing_time(size),           12 * size.bonds,     true};
  }
  return {size.returns_per_sweep() / 3, worm_burn_in(point),
          200 + (7 + 2 * std::min(point.n, 20.0)) * size.chi, 0, 24 * size.bonds};
}

Pace diffusing_pace(const Point& point, const RoughSizes& size) {
  const bool has_colors = point.algorithm == "colored";
  const double hit = has_colors || point.n == 1 ? 22 : 50;
  return {2 * size.returns_per_sweep(), 4 * worm_burn_in(point), 80 + hit * size.chi,
          tracing_time(size),           12 * size.bonds,         has_colors};
}

Pace plaquette_pace(const Point& point, const RoughSizes& size) {
  return {1, 1000 + 20 * std::pow(point.L, 2.3), 200 * size.sites, tracing_time(size),
          12 * size.bonds};
}

Pace cluster_pace(const Point& /*point*/, const RoughSizes& size) {
  return {1, 300, 80 * size.sites, 20 * size.sites, 6 * size.sites};
}

bool has_spin_model(const Point& point) {
  return (point.n == 1 && point.x < 1) || (point.n == 2 && point.x <= 0.5);
}

constexpr std::uint32_t of_walks = measures_bonds | measures_walk;
constexpr std::uint32_t of_loops = measures_bonds | measures_loops;

constexpr std::array engine_table = {
    Engine{"directed", is_walk, "n >= 0", make_as<WalkChain<LiftedWalk>>, lifted_pace,
           of_walks | measures_walk_chi, "hit", 1},
    Engine{"directed", has_loops, "n >= 0", make_directed, directed_pace, of_loops | measures_chi,
           "return", 1, true},
    Engine{"worm", is_walk, "n >= 0", make_as<WalkChain<BerrettiSokal>>, berretti_sokal_pace,
           of_walks | measures_walk_time, "hit", 1, false, measures_walk_chi},
    Engine{"worm", has_loops, "n >= 0", make_as<BondChain<Worm>>, diffusing_pace,
           of_loops | measures_return_time, "return", 1, false, measures_chi | measures_cubic_chi},
    Engine{"colored", allows_colors, "n >= 1", make_as<BondChain<Worm>>, diffusing_pace,
           of_loops | measures_return_time, "return", 1, true},
    Engine{"plaquette", has_loops, "n > 0", make_as<BondChain<Plaquette>>, plaquette_pace, of_loops,
           "sweep", 1, false, 0, 16,
           "above L = 16, `plaquette` hardly ever changes the winding parities, so its results may "
           "be those of one sector; `directed` has no such limit"},
    Engine{"plaquette-local", has_loops, "n > 0", make_as<BondChain<LocalPlaquette>>,
           plaquette_pace, of_loops, "sweep", 1, false, 0, 0,
           "`plaquette-local` samples even winding parities only, so its results are not those of "
           "the whole model"},
    Engine{"cluster", has_spin_model, "n = 1 with x < 1, or n = 2 with x <= 0.5", make_cluster,
           cluster_pace, measures_bonds | measures_chi, "sweep", 1},
};

const Engine* find_engine(const Point& point) {
  for (const Engine& engine : engine_table) {
    if (engine.algorithm == point.algorithm && engine.serves(point)) return &engine;
  }
  return nullptr;
}

const Engine& engine_for(const Point& point) {
  const Engine* const engine = find_engine(point);
  if (engine == nullptr) throw InputError(range_problem(point).value_or(""));
  return *engine;
}

Pace pace_of(const Point& point) { return engine_for(point).pace(point, RoughSizes(point)); }

std::uint64_t whole_count(double count) {
  return static_cast<std::uint64_t>(std::clamp(std::round(count), 1.0, 1e15));
}

}  // namespace

std::vector<std::string_view> algorithm_names() {
  std::vector<std::string_view> names;
  for (const Engine& engine : engine_table) {
    if (names.empty() || names.back() != engine.algorithm) names.push_back(engine.algorithm);
  }
  return names;
}

std::vector<std::string_view> lattice_names() {
  std::vector<std::string_view> names;
  for (const Geometry& geometry : geometries()) names.push_back(geometry.name);
  return names;
}

std::optional<std::string> range_problem(const Point& point) {
  if (find_engine(point) != nullptr) return std::nullopt;
  for (const Engine& engine : engine_table) {
    if (engine.algorithm != point.algorithm) continue;
    return "`" + point.algorithm + "` needs " + std::string(engine.range) +
           "; `directed` serves every n and x";
  }
  return "this version knows no algorithm `" + point.algorithm + "`";
}

std::string_view caveat_of(const Point& point) {
  const Engine& engine = engine_for(point);
  return point.L > engine.reliable_size ? engine.caveat : "";
}

bool uses_recolor_every(const Point& point) {
  return engine_for(point).takes_colors && point.n > 1;
}
bool uses_lemma(const Point& point) { return engine_for(point).lemma_measures != 0; }

std::uint64_t default_spacing(const Point& point) {
  return whole_count(pace_of(point).updates_per_sample);
}

std::uint64_t default_recolor_every(const Point& point) {
  return uses_recolor_every(point) && pace_of(point).recolors ? default_spacing(point) : 0;
}

std::uint64_t default_burn_in(const ChainSettings& settings) {
  // Stale colours freeze the blue loops, so a chain then forgets by recolourings.
  const std::uint64_t updates = std::max(default_spacing(settings.point), settings.recolor_every);
  return whole_count(
      std::ceil(pace_of(settings.point).samples_to_forget * static_cast<double>(updates) /
                static_cast<double>(settings.spacing)));
}

double seconds_per_sample(const ChainSettings& settings) {
  const Pace pace = pace_of(settings.point);
  return 1e-9 * (pace.nanoseconds_per_update * static_cast<double>(settings.spacing) +
                 pace.nanoseconds_per_measurement);
}

std::uint64_t chain_memory_bytes(const Point& point) {
  return whole_count(2.2 * RoughSizes(point).sites + pace_of(point).extra_bytes);
}

std::uint64_t configuration_bytes(const Point& point) {
  const RoughSizes size(point);
  if (point.n == 0) return whole_count(16 + size.walk_length / 4);
  const bool has_spins = (engine_for(point).measures & measures_loops) == 0;
  return whole_count(16 + (has_spins ? size.sites : size.bonds / 2));
}

std::uint32_t engine_revision(const Point& point) { return engine_for(point).revision; }
std::string_view update_unit(const Point& point) { return engine_for(point).update_unit; }

std::uint32_t measures_of(const ChainSettings& settings) {
  const Engine& engine = engine_for(settings.point);
  return engine.measures | (settings.lemma ? engine.lemma_measures : 0);
}

Model model_of(const Point& point) {
  return {point.x, geometry_named(point.lattice).sites(point.L)};
}

std::unique_ptr<Chain> make_chain(const ChainSettings& settings) {
  return engine_for(settings.point).make(settings);
}

}  // namespace loopworm
