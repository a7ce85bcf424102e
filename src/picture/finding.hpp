// Picks one of the configurations that stores hold.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "picture/picture.hpp"

namespace loopworm {

/// What is empty may be anything.
struct WantedChain {
  /// One of the `wanted_words` for each of some `point_keys`, by the key's name.
  std::map<std::string_view, std::string> point;
  std::optional<std::uint64_t> replica;
};

/// The latest intact checkpoint of the point's first replica that has one, and of one that is
/// burnt in if there is such. Throws InputError, with the choices, unless just one point is meant.
Picture find_picture(const std::vector<std::filesystem::path>& stores, const WantedChain& wanted);

}  // namespace loopworm
