#include "chain/engines.hpp"

#include <algorithm>

#include "chain/counted_chain.hpp"
#include "chain/engine_table.hpp"
#include "loopworm/error.hpp"
#include "measure/observables.hpp"

namespace loopworm {
namespace {

const Engine* find_engine(const ChainPoint& point) {
  for (const Engine& engine : engine_table()) {
    if (engine.algorithm == point.algorithm && engine.serves(point)) return &engine;
  }
  return nullptr;
}

const Engine& engine_for(const ChainPoint& point) {
  const Engine* const engine = find_engine(point);
  if (engine == nullptr) throw InputError(range_problem(point).value_or(""));
  return *engine;
}

Pace planned_pace(const ChainSettings& settings) {
  const Engine& engine = engine_for(settings.point);
  return engine.pace(settings, engine.planned_sizes(settings));
}

std::uint64_t preferred_recoloring(const ChainPoint& point) {
  const auto preferred = engine_for(point).preferred_recoloring;
  return preferred != nullptr ? preferred(point) : 0;
}

}  // namespace

std::vector<std::string_view> algorithm_names() {
  std::vector<std::string_view> names;
  for (const Engine& engine : engine_table()) {
    if (names.empty() || names.back() != engine.algorithm) names.push_back(engine.algorithm);
  }
  return names;
}

std::optional<std::string> range_problem(const ChainPoint& point) {
  if (find_engine(point) != nullptr) return std::nullopt;
  ChainPoint usual = point;
  usual.algorithm = engine_table().front().algorithm;
  for (const Engine& engine : engine_table()) {
    if (engine.algorithm != point.algorithm || engine.range.empty()) continue;
    return "`" + point.algorithm + "` needs " + std::string(engine.range) +
           (find_engine(usual) != nullptr ? "; `" + usual.algorithm + "` serves this point" : "");
  }
  return "this version knows no algorithm `" + point.algorithm + "`";
}

std::string_view caveat_of(const ChainPoint& point) {
  const Engine& engine = engine_for(point);
  return point.L > engine.reliable_size || !point.lattice.is_classic() ? engine.caveat : "";
}

bool uses_recolor_every(const ChainPoint& point) {
  return engine_for(point).colors != Colors::never && point.n > 1;
}
bool uses_lemma(const ChainPoint& point) { return engine_for(point).lemma_measures != 0; }
bool uses_distributions(const ChainPoint& point) {
  return (engine_for(point).measures(point) & (measures_loops | measures_open)) != 0;
}

std::uint64_t default_spacing(const ChainPoint& point) {
  if (update_unit(point) == "return") {
    const std::uint64_t returns = preferred_recoloring(point);
    return returns > 0 ? returns : automatic;
  }
  return whole_count(engine_for(point).pace({point}, {}).updates_per_sample);
}

std::uint64_t default_recolor_every(const ChainPoint& point, std::uint64_t spacing) {
  if (engine_for(point).colors != Colors::always) return preferred_recoloring(point);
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
  return whole_count(engine_for(point).footprint(point).chain);
}

std::uint64_t configuration_bytes(const ChainPoint& point) {
  return whole_count(engine_for(point).footprint(point).configuration);
}

bool always_recolors(const ChainPoint& point) {
  return uses_recolor_every(point) && engine_for(point).colors == Colors::always;
}
bool keeps_loops(const ChainPoint& point) {
  const Engine* const engine = find_engine(point);
  return engine == nullptr || engine->keeps_loops;
}

std::uint32_t engine_revision(const ChainPoint& point) { return engine_for(point).revision; }
std::string_view update_unit(const ChainPoint& point) { return engine_for(point).update_unit; }

std::uint32_t measures_of(const ChainSettings& settings) {
  const Engine& engine = engine_for(settings.point);
  return engine.measures(settings.point) | (settings.lemma ? engine.lemma_measures : 0) |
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
  const bool counts_hits = engine.counts_hits != nullptr && engine.counts_hits(settings);
  if (settings.spacing != automatic || (counts_hits && !settings.time_series)) {
    return engine.make(settings);
  }
  return make_counted_chain(
      settings.point,
      [settings, &engine](const Survey& survey) {
        return whole_count(engine.pace(settings, survey).updates_per_sample);
      },
      [settings, &engine](std::uint64_t returns) {
        ChainSettings fixed = settings;
        fixed.spacing = returns;
        if (fixed.recolor_every == 0 && always_recolors(fixed.point)) {
          fixed.recolor_every = returns;
        }
        return engine.make(fixed);
      });
}

}  // namespace loopworm
