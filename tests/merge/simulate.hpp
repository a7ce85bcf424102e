// Runs real chains in memory, and gives their bins as a store would.
#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string_view>

#include "chain/engines.hpp"
#include "loopworm/result.hpp"
#include "store/history/reader.hpp"

namespace loopworm {

inline StoredReplica simulated(const Identity& identity, std::uint64_t bins) {
  StoredReplica stored{resolve(identity, bins), {}};
  const Replica& replica = stored.replica;
  const auto chain = make_chain(replica.settings());
  Heartbeat heartbeat;
  for (auto bin_index = replica.first_bin(); bin_index < static_cast<std::int64_t>(bins);
       ++bin_index) {
    Bin bin =
        chain->run_bin(stream_key(identity), bin_index, replica.samples_in(bin_index), heartbeat);
    if (bin_index >= 0)
      stored.bins.push_back({static_cast<std::uint64_t>(bin_index), 1, std::move(bin)});
  }
  return stored;
}

inline Identity identity_at(const ChainPoint& point, std::uint64_t index,
                            std::uint64_t samples_per_bin) {
  Identity identity;
  identity.point = point;
  identity.index = index;
  identity.samples_per_bin = samples_per_bin;
  return identity;
}

inline const Result& row_of(std::span<const Result> results, std::string_view observable) {
  const auto row = std::find_if(results.begin(), results.end(), [&](const Result& result) {
    return result.observable == observable;
  });
  if (row == results.end()) throw std::out_of_range("no such observable");
  return *row;
}

}  // namespace loopworm
