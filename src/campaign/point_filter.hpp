// Tells points by what users type: for --only-n and its like, and for `loopworm configuration`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "campaign/keys.hpp"
#include "chain/chain_point.hpp"

namespace loopworm {

/// The keys that describe a point: its fields, `temperature` and `aspect`. The coarser come first.
const std::vector<const Key*>& point_keys();

/// The point's value as one would type it. Empty for the temperature of a model without one.
std::string word_at(const ChainPoint& point, const Key& key);

/// The values among a flag's words, spelled as by `word_at`. Throws InputError, which cites the
/// flag with this prefix.
std::vector<std::string> wanted_words(const Key& key, const std::vector<std::string>& typed,
                                      std::string_view flag_prefix);

/// Whether the point has this one of the `wanted_words`. Names match loosely: "xy" means spins with
/// n = 2, and a lattice is known by the name of its file too, and without its aspect.
bool has_word(const ChainPoint& point, const Key& key, const std::string& word);

/// The values that these points have, each once and ready for a shell. Numbers rise.
std::vector<std::string> words_among(const std::vector<ChainPoint>& points, const Key& key);

}  // namespace loopworm
