// The schedule shared by the engines that keep `Bonds` and trace the loops to measure them.
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>

#include "chain/chain.hpp"
#include "chain/engines.hpp"
#include "chain/engines/bonds.hpp"
#include "chain/warm_start.hpp"
#include "measure/recorder.hpp"

namespace loopworm {

/// `update` leads from one closed configuration to another. `record` reports what the updates of
/// the sample gathered on their way, and forgets it.
template <class T>
concept BondUpdater = std::constructible_from<T, const ChainSettings&, Bonds&, Recorder&> &&
    requires(T updater, Generator& random, Heartbeat& heartbeat) {
  updater.update(random, heartbeat);
  updater.record();
};

/// Measures and recolours after fixed numbers of updates: any schedule that followed the hits or
/// the clock would favour the ends of long worms.
template <BondUpdater Updater>
class BondChain final : public Chain {
 public:
  explicit BondChain(const ChainSettings& settings)
      : settings_(settings), bonds_(settings.point), recorder_(recording_of(settings)) {}

  void warm_start(const StreamKey& key, Heartbeat& heartbeat) override {
    if (Updater::takes_warm_start) start_from_tiles(*this, settings_.point, key, heartbeat);
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    recorder_.begin_bin(key, bin_index);
    const bool has_colors = settings_.recolor_every != 0;
    const Chance red(1 / settings_.point.n);
    std::uint64_t colors_last = 0;
    const auto recolor = [&] {
      colors_last = settings_.recolor_every;
      return bonds_.recolor(random, red, heartbeat);
    };
    for (std::uint64_t sample = 0; sample < samples; ++sample) {
      for (std::uint64_t update = 0; update < settings_.spacing; ++update) {
        if (has_colors && colors_last == 0) recolor();
        updater_->update(random, heartbeat);
        --colors_last;
      }
      recorder_.loops(has_colors && colors_last == 0 ? recolor() : bonds_.measure(heartbeat));
      updater_->record();
      recorder_.end_sample();
    }
    return recorder_.finish(samples * settings_.spacing);
  }

  [[nodiscard]] Configuration save() const override { return bonds_.save(); }

  void restore(std::span<const std::uint8_t> configuration) override {
    bonds_.restore(configuration);
    updater_.emplace(settings_, bonds_, recorder_);
  }

 private:
  ChainSettings settings_;
  Bonds bonds_;
  Recorder recorder_;
  std::optional<Updater> updater_{std::in_place, settings_, bonds_, recorder_};
};

}  // namespace loopworm
