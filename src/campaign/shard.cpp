#include "campaign/shard.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>

#include "loopworm/error.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// Keeps 16 bits. The last bits of pow() differ between processors, and shards that disagreed on
/// one comparison would leave replicas out.
double portable_cost(const Replica& replica) {
  int exponent = 0;
  const double fraction = std::frexp(remaining_seconds(replica, replica.first_bin()), &exponent);
  // Round costs are common, so the boundary between two steps is put where none of them lies.
  return std::ldexp(std::floor(fraction * 0x1p16 + 0.41421356), exponent - 16);
}

}  // namespace

Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto index = parse_whole(trimmed(text.substr(0, slash)));
  const auto count =
      slash == std::string_view::npos ? std::nullopt : parse_whole(trimmed(text.substr(slash + 1)));
  if (!index || !count || *count == 0) {
    throw InputError(fmt::format(
        "--shard {}: write I/N with whole numbers 0 <= I < N, such as 0/4.", excerpt(text)));
  }
  if (*index >= *count) {
    throw InputError(
        fmt::format("--shard {0}: shards count from 0, so 0 <= I < N. Use 0/{1} to "
                    "{2}/{1}.",
                    excerpt(text), *count, *count - 1));
  }
  return {*index, *count};
}

std::vector<Replica> share_of(const std::vector<Replica>& replicas, Shard shard) {
  using Entry = std::pair<double, std::uint64_t>;
  std::vector<Entry> by_falling_cost;
  by_falling_cost.reserve(replicas.size());
  for (const Replica& replica : replicas) {
    by_falling_cost.emplace_back(-portable_cost(replica), by_falling_cost.size());
  }
  std::sort(by_falling_cost.begin(), by_falling_cost.end());

  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> loads;
  while (loads.size() < std::min<std::uint64_t>(shard.count, replicas.size())) {
    loads.emplace(0, loads.size());
  }
  std::vector<std::uint64_t> chosen;
  for (const auto& [minus_cost, position] : by_falling_cost) {
    const auto [load, lightest] = loads.top();
    loads.pop();
    loads.emplace(load - minus_cost, lightest);
    if (lightest == shard.index) chosen.push_back(position);
  }

  std::sort(chosen.begin(), chosen.end());
  std::vector<Replica> share;
  share.reserve(chosen.size());
  for (const std::uint64_t position : chosen) share.push_back(replicas[position]);
  return share;
}

}  // namespace loopworm
