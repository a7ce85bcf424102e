// What the layers above may ask about the engines. All answers are fixed rules of the point.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chain/chain.hpp"
#include "measure/observables.hpp"

namespace loopworm {

/// The default comes first.
std::vector<std::string_view> algorithm_names();
std::vector<std::string_view> lattice_names();

/// Why the algorithm cannot simulate this n and x, with the remedy. The names must be known ones,
/// n ≥ 0 and x > 0. The functions below need a point that passes, with an even L in 2..1024.
std::optional<std::string> range_problem(const Point& point);

/// Why the results at this point may not be the model's; empty if they are.
std::string_view caveat_of(const Point& point);

/// Whether these optional keys have any effect at the point.
bool uses_recolor_every(const Point& point);
bool uses_lemma(const Point& point);

std::uint64_t default_spacing(const Point& point);
std::uint64_t default_recolor_every(const Point& point);
/// In samples, so it grows as the spacing shrinks.
std::uint64_t default_burn_in(const ChainSettings& settings);

/// Rough, for ordering work and for estimates.
double seconds_per_sample(const ChainSettings& settings);
std::uint64_t chain_memory_bytes(const Point& point);
std::uint64_t configuration_bytes(const Point& point);

/// Raised whenever a change makes an engine give other bits.
std::uint32_t engine_revision(const Point& point);

/// What one update is: "return", "hit" or "sweep".
std::string_view update_unit(const Point& point);

/// The `Measures` of the engine, for `observables_for` and `columns_for`.
std::uint32_t measures_of(const ChainSettings& settings);
Model model_of(const Point& point);

/// A chain in its starting configuration.
std::unique_ptr<Chain> make_chain(const ChainSettings& settings);

}  // namespace loopworm
