// The schedule shared by the engines for n = 0, where every hit is a measurement of the length.
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>

#include "chain/chain.hpp"
#include "chain/configuration.hpp"
#include "measure/length_histogram.hpp"
#include "measure/recorder.hpp"
#include "random/generator.hpp"

namespace loopworm {

/// `advance` makes exactly the number of hits given, and counts the length before each.
template <class T>
concept WalkUpdater = std::constructible_from<T, const Lattice&, double, const Walk&> &&
    requires(T updater, Generator& random, LengthHistogram& lengths) {
  updater.advance(std::uint64_t{}, random, lengths);
  { updater.length() } -> std::same_as<std::size_t>;
  { updater.walk() } -> std::same_as<Walk>;
};

template <WalkUpdater Updater>
class WalkChain final : public Chain {
 public:
  explicit WalkChain(const ChainSettings& settings)
      : settings_(settings),
        lattice_(geometry_named(settings.point.lattice), settings.point.L),
        updater_(std::in_place, lattice_, settings.point.x, Walk{{lattice_.site_at(0)}}) {}

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    Recorder recorder(settings_, lattice_);
    // Only a time series needs the chain to pause at every sample.
    const std::uint64_t pauses = settings_.time_series ? samples : 1;
    for (std::uint64_t pause = 0; pause < pauses; ++pause) {
      for (std::uint64_t left = samples / pauses * settings_.spacing; left > 0;) {
        const std::uint64_t hits = std::min(left, hits_between_heartbeats);
        updater_->advance(hits, random, lengths_);
        heartbeat.count(hits);
        left -= hits;
      }
      recorder.current_length(static_cast<double>(updater_->length()));
      recorder.end_sample();
    }
    lengths_.move_to(recorder);
    recorder.hits(samples * settings_.spacing);
    return recorder.finish();
  }

  [[nodiscard]] Configuration save() const override {
    return encode_walk(lattice_, updater_->walk());
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    updater_.emplace(lattice_, settings_.point.x, decode_walk(lattice_, configuration));
    lengths_ = {};
  }

 private:
  static constexpr std::uint64_t hits_between_heartbeats = 1U << 17U;

  ChainSettings settings_;
  Lattice lattice_;
  std::optional<Updater> updater_;
  LengthHistogram lengths_;
};

}  // namespace loopworm
