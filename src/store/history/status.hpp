// How far a store has come. It reads no rows, so it is quick, and blind to damage inside them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "chain/chain_point.hpp"

namespace loopworm {

struct Completion {
  std::uint64_t replicas = 0;
  std::uint64_t replicas_done = 0;
  std::uint64_t bins = 0;
  std::uint64_t bins_done = 0;
  /// CPU time, with burn-in and with work that was done twice.
  double seconds_spent = 0;
  double seconds_left = 0;
  /// Seconds by the engines' cost model, which knows nothing of this machine.
  double modelled_whole = 0;
  double modelled_left = 0;
};

struct StoreStatus {
  /// Every point that some launch planned, for any shard, by the name that its lattice shows.
  std::vector<std::pair<ChainPoint, Completion>> points;
  Completion total;
  std::vector<std::string> damage;
};

/// Throws InputError like StoreReader.
StoreStatus store_status(const std::vector<std::filesystem::path>& stores);

}  // namespace loopworm
