#include "campaign/replica.hpp"

#include <spdlog/fmt/fmt.h>
#include <xxhash.h>

#include <algorithm>

#include "chain/engines.hpp"

namespace loopworm {

std::string identity_text(const Identity& identity) {
  const Point& point = identity.point;
  std::string text = fmt::format(
      "seed={} lattice={} algorithm={} n={:.12g} x={:.12g} L={} samples_per_bin={} index={}",
      identity.seed, point.lattice, point.algorithm, point.n, point.x, point.L,
      identity.samples_per_bin, identity.index);
  if (identity.burn_in) text += fmt::format(" burn_in={}", *identity.burn_in);
  if (identity.spacing) text += fmt::format(" spacing={}", *identity.spacing);
  if (identity.recolor_every) text += fmt::format(" recolor_every={}", *identity.recolor_every);
  if (identity.lemma) text += " lemma=true";
  if (identity.time_series) text += " time_series=true";
  return text;
}

StreamKey stream_key(const Identity& identity) {
  const std::string text = identity_text(identity);
  const XXH128_hash_t hash = XXH3_128bits(text.data(), text.size());
  return {hash.high64, hash.low64};
}

std::int64_t Replica::first_bin() const {
  const std::uint64_t size = identity.samples_per_bin;
  return -static_cast<std::int64_t>((burn_in + size - 1) / size);
}

std::uint64_t Replica::samples_in(std::int64_t bin_index) const {
  const std::uint64_t size = identity.samples_per_bin;
  const bool is_short_piece = bin_index == -1 && burn_in % size != 0;
  return is_short_piece ? burn_in % size : size;
}

Replica resolve(const Identity& identity, std::uint64_t bins) {
  Replica replica{identity, bins};
  replica.spacing = identity.spacing.value_or(default_spacing(identity.point));
  replica.recolor_every = identity.recolor_every.value_or(default_recolor_every(identity.point));
  replica.burn_in = identity.burn_in.value_or(default_burn_in(replica.settings()));
  return replica;
}

double remaining_seconds(const Replica& replica, std::int64_t next) {
  const auto size = static_cast<double>(replica.identity.samples_per_bin);
  double samples = size * (static_cast<double>(replica.bins) - static_cast<double>(next));
  if (next < 0) samples -= size - static_cast<double>(replica.samples_in(-1));
  return std::max(samples, 0.0) * seconds_per_sample(replica.settings());
}

std::string describe(const Point& point) {
  const Point usual;
  std::string text;
  if (point.lattice != usual.lattice) text += point.lattice + " ";
  if (point.algorithm != usual.algorithm) text += point.algorithm + " ";
  return text + fmt::format("n={:.12g} x={:.12g} L={}", point.n, point.x, point.L);
}

std::string describe(const Identity& identity) {
  return fmt::format("{} replica {}", describe(identity.point), identity.index);
}

}  // namespace loopworm
