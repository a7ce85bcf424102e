// A Markov chain as the rest of the program sees it: it runs bins, and is saved between them.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "chain/chain_point.hpp"
#include "chain/heartbeat.hpp"
#include "measure/bin.hpp"
#include "random/stream_key.hpp"

namespace loopworm {

/// As a spacing: the chain itself finds how many updates make a sample of about one sweep.
inline constexpr std::uint64_t automatic = 0;

/// In such a sample a return counts as so many hits, since a worm may have none.
inline constexpr std::uint64_t hits_of_a_return = 4;

/// A point with every default resolved.
struct ChainSettings {
  ChainPoint point;
  std::uint64_t spacing = 1;  ///< Updates per sample, or `automatic`.
  /// Returns between recolourings. 0 means no colours, or for `colored` once a sample.
  std::uint64_t recolor_every = 0;
  bool lemma = false;          ///< Weigh theta graphs to report the susceptibilities.
  bool time_series = false;    ///< Keep every sample of `series_names`.
  bool distributions = false;  ///< Record the array observables too.

  friend bool operator==(const ChainSettings&, const ChainSettings&) = default;
};

/// The compact form of a chain's state, which does not depend on an engine's memory layout.
using Configuration = std::vector<std::uint8_t>;

class InvalidConfiguration : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Chain {
 public:
  Chain() = default;
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;
  virtual ~Chain() = default;

  /// Called before the first piece of burn-in. It may replace the empty lattice by a configuration
  /// closer to equilibrium.
  virtual void warm_start(const StreamKey& /*key*/, Heartbeat& /*heartbeat*/) {}

  /// The result depends only on the settings, the configuration and the first three arguments.
  /// Pieces of burn-in have negative indices.
  virtual Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
                      Heartbeat& heartbeat) = 0;

  /// Costs about as much as a few samples.
  [[nodiscard]] virtual Configuration save() const = 0;

  /// Throws InvalidConfiguration for bytes that are no state of this point.
  virtual void restore(std::span<const std::uint8_t> configuration) = 0;
};

}  // namespace loopworm
