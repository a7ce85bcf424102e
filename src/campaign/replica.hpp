// One independent chain of a campaign.
#pragma once

#include <cstdint>
#include <string>

#include "campaign/identity.hpp"
#include "chain/chain.hpp"

namespace loopworm {

struct Replica {
  Identity identity;
  std::uint64_t bins = 1;
  /// Resolved values. A resumed replica keeps those that it started with.
  std::uint64_t burn_in = 0;
  std::uint64_t spacing = 1;
  std::uint64_t recolor_every = 0;

  [[nodiscard]] ChainSettings settings() const {
    return {identity.point,        spacing, recolor_every, identity.lemma, identity.time_series,
            identity.distributions};
  }

  /// Rough.
  [[nodiscard]] double sample_seconds() const;

  /// A chain runs the bins first_bin() .. bins - 1. The negative ones are the pieces of
  /// burn-in, none longer than a bin.
  [[nodiscard]] std::int64_t first_bin() const;
  [[nodiscard]] std::uint64_t samples_in(std::int64_t bin_index) const;

  friend bool operator==(const Replica&, const Replica&) = default;
};

/// The replica with today's defaults.
Replica resolve(const Identity& identity, std::uint64_t bins);

/// Runs a bin or a piece of burn-in, on a chain that has run those before.
Bin run_bin_of(const Replica& replica, Chain& chain, std::int64_t bin_index, Heartbeat& heartbeat);

/// "12", or "auto".
std::string spacing_text(std::uint64_t spacing);

/// Rough CPU time of the bins from `next` on.
double remaining_seconds(const Replica& replica, std::int64_t next);

/// "n=1 x=0.518 L=8", with the other fields where they are not the defaults.
std::string describe(const Point& point);
std::string describe(const ChainPoint& point);
/// The same without x and L: "n=1 on hydrogen-peroxide", "model=spin n=3 on cubic, by cluster".
std::string describe_model(const Point& point);
/// The point and "replica 3".
std::string describe(const Identity& identity);

}  // namespace loopworm
