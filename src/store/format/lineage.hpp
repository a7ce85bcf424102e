// What fixes the bits of a replica's chain besides its identity. Bins of two lineages never mix
// past the bin at which the lineages part.
#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "campaign/replica.hpp"

namespace loopworm {

struct Lineage {
  /// The engine revision that began the chain.
  std::uint32_t revision = 0;
  /// From which bin on another revision took over, and which; by rising bin.
  std::vector<std::pair<std::int64_t, std::uint32_t>> takeovers;
  /// The resolved settings that the chain began with.
  std::uint64_t burn_in = 0;
  std::uint64_t spacing = 1;
  std::uint64_t recolor_every = 0;

  static Lineage begun(const Replica& replica, std::uint32_t revision);

  [[nodiscard]] Replica replica(const Identity& identity, std::uint64_t bins) const {
    return {identity, bins, burn_in, spacing, recolor_every};
  }

  [[nodiscard]] std::uint32_t revision_at(std::int64_t bin_index) const;

  /// The same before `bin_index`, and computed by `by_revision` from there on.
  [[nodiscard]] Lineage continued(std::int64_t bin_index, std::uint32_t by_revision) const;

  /// Both lineages give the same bits for all bins below this one.
  [[nodiscard]] std::int64_t parts_from(const Lineage& other) const;

  /// "1", or "1 40:2" where revision 2 took over at bin 40.
  [[nodiscard]] std::string revisions_text() const;
  /// False for other text.
  bool read_revisions(std::string_view text);

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the implicit comparison with 0
  friend std::strong_ordering operator<=>(const Lineage&, const Lineage&) = default;
};

}  // namespace loopworm
