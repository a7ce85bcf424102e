#include "campaign/replica.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>

#include "chain/engines.hpp"

namespace loopworm {

double Replica::sample_seconds() const {
  return seconds_per_sample(settings(), identity.samples_per_bin);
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
  replica.spacing = identity.spacing ? *identity.spacing : default_spacing(identity.point);
  replica.recolor_every = identity.recolor_every
                              ? *identity.recolor_every
                              : default_recolor_every(identity.point, replica.spacing);
  replica.burn_in = identity.burn_in ? *identity.burn_in : default_burn_in(replica.settings());
  return replica;
}

Bin run_bin_of(const Replica& replica, Chain& chain, std::int64_t bin_index, Heartbeat& heartbeat) {
  const StreamKey key = stream_key(replica.identity);
  if (bin_index < 0 && bin_index == replica.first_bin()) chain.warm_start(key, heartbeat);
  return chain.run_bin(key, bin_index, replica.samples_in(bin_index), heartbeat);
}

std::string spacing_text(std::uint64_t spacing) {
  return spacing == automatic ? "auto" : std::to_string(spacing);
}

double remaining_seconds(const Replica& replica, std::int64_t next) {
  const auto size = static_cast<double>(replica.identity.samples_per_bin);
  double samples = size * (static_cast<double>(replica.bins) - static_cast<double>(next));
  if (next < 0) samples -= size - static_cast<double>(replica.samples_in(-1));
  return std::max(samples, 0.0) * replica.sample_seconds();
}

std::string describe(const Point& point) {
  std::vector<std::string> words;
  for (const SpelledField& spelled : spelled_fields(point)) {
    if (!spelled.field.default_word.empty()) {
      if (!spelled.has_default) words.push_back(spelled.word);
    } else if (!spelled.is_left_out()) {
      words.push_back(spelled.with_name());
    }
  }
  return fmt::format("{}", fmt::join(words, " "));
}

std::string describe(const ChainPoint& point) { return describe(point.named()); }

std::string describe_model(const Point& point) {
  std::string text;
  for (const SpelledField& spelled : spelled_fields(point)) {
    const PointField& field = spelled.field;
    if (field.is_optional ? !spelled.has_default : field.name == "n")
      text += spelled.with_name() + ' ';
  }
  return fmt::format("{}on {}{}", text, point.lattice,
                     point.algorithm == Point().algorithm ? "" : ", by " + point.algorithm);
}

std::string describe(const Identity& identity) {
  return fmt::format("{} replica {}", describe(identity.point), identity.index);
}

}  // namespace loopworm
