// Reads stores without MPI, without locks and without writing, also while launches write to them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "campaign/replica.hpp"
#include "chain/chain.hpp"

namespace loopworm {

struct StoredBin {
  std::uint64_t bin_index = 0;
  double cpu_seconds = 0;  ///< Bin 0 includes the burn-in.
  Bin bin;
};

struct StoredReplica {
  /// `bins` is the most that any launch planned.
  Replica replica;
  /// The intact bins of one lineage, each once, by rising index. Damage leaves gaps.
  std::vector<StoredBin> bins;
};

class StoreReader {
 public:
  /// Throws InputError for a path that is no store, or a store of a newer format.
  explicit StoreReader(const std::vector<std::filesystem::path>& stores);
  StoreReader(const StoreReader&) = delete;
  StoreReader& operator=(const StoreReader&) = delete;
  ~StoreReader();

  /// Every point that some launch planned, sorted.
  [[nodiscard]] std::vector<ChainPoint> points() const;
  [[nodiscard]] const LatticeCatalog& lattices() const;

  /// The point's replicas, started or not, in an order that depends only on their identities.
  std::vector<StoredReplica> read(const ChainPoint& point);

  /// The damage met so far: one sentence each, which names the file.
  [[nodiscard]] const std::vector<std::string>& damage() const;
  /// The same for files that are missing or cannot be opened, but cost no bin.
  [[nodiscard]] std::vector<std::string> remarks() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace loopworm
