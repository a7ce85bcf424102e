// What the layers above may ask about the engines. One point always gets the same answers.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chain/chain.hpp"
#include "measure/recorder.hpp"

namespace loopworm {

/// The default comes first.
std::vector<std::string_view> algorithm_names();

/// Why the algorithm cannot simulate this point, with the remedy. It needs
/// n ≥ 0 and x > 0. The functions below need a point that passes, with an L that its lattice
/// allows.
std::optional<std::string> range_problem(const ChainPoint& point);

/// Why the results at this point may not be the model's; empty if they are.
std::string_view caveat_of(const ChainPoint& point);

/// Whether these optional keys have any effect at the point.
bool uses_recolor_every(const ChainPoint& point);
bool uses_lemma(const ChainPoint& point);
bool uses_distributions(const ChainPoint& point);

/// `automatic` for the engines that count returns, unless `directed` takes colours at the point.
std::uint64_t default_spacing(const ChainPoint& point);
std::uint64_t default_recolor_every(const ChainPoint& point, std::uint64_t spacing);
/// In samples, so it grows as the spacing shrinks.
std::uint64_t default_burn_in(const ChainSettings& settings);

/// Rough, for ordering work and for estimates.
double seconds_per_sample(const ChainSettings& settings, std::uint64_t samples_per_bin = 1000);
std::uint64_t chain_memory_bytes(const ChainPoint& point);
std::uint64_t configuration_bytes(const ChainPoint& point);

/// Whether the chain has colours even where `recolor_every` is 0. It then recolours once a sample.
bool always_recolors(const ChainPoint& point);
/// Whether its saved configuration can be drawn as loops or as a walk.
bool keeps_loops(const ChainPoint& point);

/// Raised whenever a change makes an engine give other bits.
std::uint32_t engine_revision(const ChainPoint& point);

/// What one update is: "return", "hit" or "sweep".
std::string_view update_unit(const ChainPoint& point);

/// The `Measures` of the engine, and the columns that its bins have.
std::uint32_t measures_of(const ChainSettings& settings);
std::vector<std::string> columns_of(const ChainSettings& settings);
Recording recording_of(const ChainSettings& settings);

/// A chain in its starting configuration.
std::unique_ptr<Chain> make_chain(const ChainSettings& settings);

}  // namespace loopworm
