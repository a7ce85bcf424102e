// The schedule shared by the engines for n = 0, where every hit is a measurement of the length.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>

#include "chain/chain.hpp"
#include "chain/configuration.hpp"
#include "chain/engines.hpp"
#include "measure/walk_meter.hpp"
#include "random/generator.hpp"

namespace loopworm {

/// `advance` makes exactly the number of hits given, and counts the length before each.
template <class T>
concept WalkUpdater = std::constructible_from<T, const Lattice&, double, const Walk&> &&
    requires(T updater, Generator& random, WalkMeter& meter) {
  updater.advance(std::uint64_t{}, random, meter);
  { updater.length() } -> std::same_as<std::size_t>;
  { updater.walk() } -> std::same_as<Walk>;
};

template <WalkUpdater Updater>
class WalkChain final : public Chain {
 public:
  explicit WalkChain(const ChainSettings& settings)
      : settings_(settings),
        lattice_(settings.point.lattice, settings.point.L),
        recorder_(recording_of(settings)),
        updater_(std::in_place, lattice_, settings.point.x, Walk{{lattice_.site_at(0)}}) {
    recorder_.set_control_chances(std::max(0.0, 1 - 1 / (2 * settings.point.x)), 0);
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    recorder_.begin_bin(key, bin_index);
    // Only a time series needs the chain to pause at every sample.
    const std::uint64_t pauses = settings_.time_series ? samples : 1;
    for (std::uint64_t pause = 0; pause < pauses; ++pause) {
      for (std::uint64_t left = samples / pauses * settings_.spacing; left > 0;) {
        const std::uint64_t hits = std::min(left, hits_between_heartbeats);
        updater_->advance(hits, random, meter_);
        heartbeat.count(hits);
        left -= hits;
      }
      recorder_.current_length(static_cast<double>(updater_->length()));
      recorder_.end_sample();
    }
    meter_.lengths.move_to(recorder_);
    recorder_.hits(samples * settings_.spacing);
    return recorder_.finish(samples * settings_.spacing);
  }

  [[nodiscard]] Configuration save() const override {
    return encode_walk(lattice_, updater_->walk());
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    updater_.emplace(lattice_, settings_.point.x, decode_walk(lattice_, configuration));
    meter_.lengths = {};
  }

 private:
  static constexpr std::uint64_t hits_between_heartbeats = 1U << 17U;

  ChainSettings settings_;
  Lattice lattice_;
  Recorder recorder_;
  std::optional<Updater> updater_;
  WalkMeter meter_{lattice_, recorder_};
};

}  // namespace loopworm
