// Everything that makes two chains different, and keys their random numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "chain/chain_point.hpp"
#include "lattice/catalog.hpp"
#include "random/stream_key.hpp"

namespace loopworm {

/// Defaults are left out, since tuning changes them, and so is the number of bins, so that a chain
/// can be continued.
struct Identity {
  std::uint64_t seed = 0;
  ChainPoint point;
  std::uint64_t samples_per_bin = 1;
  std::uint64_t index = 0;
  /// Set only where the user set the key and it has an effect.
  std::optional<std::uint64_t> burn_in;
  std::optional<std::uint64_t> spacing;
  std::optional<std::uint64_t> recolor_every;
  bool lemma = false;
  bool time_series = false;
  bool distributions = false;

  friend bool operator==(const Identity&, const Identity&) = default;
};

/// The one list of the fields, in the order of the text: calls `visit(key, field of each)`. A new
/// one goes last, and is optional or a truth, so that older identities keep their text. What
/// changes the model belongs in the point: merge pools replicas that differ only outside it.
void for_each_identity_field(const auto& visit, auto&... identities) {
  visit("seed", identities.seed...);
  visit("point", identities.point...);
  visit("samples_per_bin", identities.samples_per_bin...);
  visit("index", identities.index...);
  visit("burn_in", identities.burn_in...);
  visit("spacing", identities.spacing...);
  visit("recolor_every", identities.recolor_every...);
  visit("lemma", identities.lemma...);
  visit("time_series", identities.time_series...);
  visit("distributions", identities.distributions...);
}

/// By point, then by the other fields, and by index last.
bool operator<(const Identity& a, const Identity& b);

/// The identity as one line of `key=value` words. Stores depend on it: it never changes.
std::string identity_text(const Identity& identity);
/// Its inverse. Empty for other text, and for a lattice that is not in the catalog.
std::optional<Identity> parse_identity(std::string_view text, const LatticeCatalog& lattices = {});
/// XXH3-128 of `identity_text`.
StreamKey stream_key(const Identity& identity);

}  // namespace loopworm
