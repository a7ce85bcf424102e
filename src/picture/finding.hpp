// Picks one of the configurations that stores hold.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "picture/picture.hpp"

namespace loopworm {

/// What is empty may be anything.
struct WantedChain {
  std::optional<std::string> lattice;
  std::optional<std::string> algorithm;
  std::optional<double> n;
  std::optional<double> x;
  std::optional<double> L;
  std::optional<std::uint64_t> replica;
};

/// The latest intact checkpoint of the point's first replica that has one, and of one that is
/// burnt in if there is such. Throws InputError, with the choices, unless just one point is meant.
Picture find_picture(const std::vector<std::filesystem::path>& stores, const WantedChain& wanted);

}  // namespace loopworm
