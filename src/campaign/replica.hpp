// One independent chain of a campaign, and the identity that keys its random numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "chain/chain.hpp"
#include "random/stream_key.hpp"

namespace loopworm {

/// Everything that makes two chains different. Defaults are left out, since tuning changes them,
/// and so is the number of bins, so that a chain can be continued.
struct Identity {
  std::uint64_t seed = 0;
  Point point;
  std::uint64_t samples_per_bin = 1;
  std::uint64_t index = 0;
  /// Set only where the user set the key and it has an effect.
  std::optional<std::uint64_t> burn_in;
  std::optional<std::uint64_t> spacing;
  std::optional<std::uint64_t> recolor_every;
  bool lemma = false;
  bool time_series = false;

  friend bool operator==(const Identity&, const Identity&) = default;
};

/// The identity as one line of `key=value` words. Stores depend on it: it never changes.
std::string identity_text(const Identity& identity);
/// XXH3-128 of `identity_text`.
StreamKey stream_key(const Identity& identity);

struct Replica {
  Identity identity;
  std::uint64_t bins = 1;
  /// Resolved values. A resumed replica keeps those that it started with.
  std::uint64_t burn_in = 0;
  std::uint64_t spacing = 1;
  std::uint64_t recolor_every = 0;

  [[nodiscard]] ChainSettings settings() const {
    return {identity.point, spacing, recolor_every, identity.lemma, identity.time_series};
  }

  /// A chain runs the numbers first_bin() .. bins - 1. The negative ones are the pieces of
  /// burn-in, none longer than a bin.
  [[nodiscard]] std::int64_t first_bin() const;
  [[nodiscard]] std::uint64_t samples_in(std::int64_t bin_index) const;

  friend bool operator==(const Replica&, const Replica&) = default;
};

/// The replica with today's defaults.
Replica resolve(const Identity& identity, std::uint64_t bins);

/// Rough CPU time of the numbers from `next` on.
double remaining_seconds(const Replica& replica, std::int64_t next);

/// "n=1 x=0.518 L=8", with the lattice and the algorithm where they are not the defaults.
std::string describe(const Point& point);
/// The point and "replica 3".
std::string describe(const Identity& identity);

}  // namespace loopworm
