// The one table of campaign keys, from which the reader, the flags and --help all work.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "campaign/limits.hpp"

namespace loopworm {

enum class KeyType : std::uint8_t { numbers, name, count, truth };

struct Key {
  std::string_view name;
  KeyType type;
  std::string_view help;
  /// Empty for keys that are required, or whose default depends on the point.
  std::string_view default_value = {};
  /// The bounds of a count.
  std::uint64_t least = 0;
  std::uint64_t greatest = 0;

  /// "burn-in"
  [[nodiscard]] std::string flag() const {
    std::string text(name);
    for (char& c : text) c = c == '_' ? '-' : c;
    return text;
  }
};

inline constexpr std::uint64_t default_bins = 100;

inline constexpr std::array campaign_keys = {
    Key{"n", KeyType::numbers, "Weights of a loop"},
    Key{"x", KeyType::numbers, "Weights of a bond"},
    Key{"L", KeyType::numbers,
        "Linear sizes: cells along each axis, or sites on hydrogen-peroxide; even there and on "
        "honeycomb"},
    Key{"seed", KeyType::count, "Keys the random numbers", "2012", 0, UINT64_MAX},
    Key{"lattice", KeyType::name, "A lattice file, or a name", "hydrogen-peroxide"},
    Key{"algorithm", KeyType::name, "The Markov chain", "directed"},
    Key{"replicas", KeyType::count, "Independent chains per point", "8", 1, limits::replicas},
    Key{"samples", KeyType::count, "Samples per replica, after burn-in", "1e5", 1, limits::samples},
    Key{"bins", KeyType::count, "Blocks per replica (default 100)", {}, 1, limits::bins},
    Key{"burn_in",
        KeyType::count,
        "Samples discarded first (default: enough for the point)",
        {},
        0,
        limits::samples},
    Key{"spacing",
        KeyType::count,
        "Updates in a sample (default: tuned to the point)",
        {},
        1,
        limits::updates},
    Key{"recolor_every",
        KeyType::count,
        "Returns between recolourings (default: tuned to the point)",
        {},
        1,
        limits::updates},
    Key{"lemma", KeyType::truth, "Report the lemma's susceptibilities too", "false"},
    Key{"time_series", KeyType::truth, "Store every sample of Nb, L2 and Nl", "false"},
    Key{"distributions", KeyType::truth, "Record the loops' lengths and the two-point function",
        "false"},
};

}  // namespace loopworm
