#include "chain/engines/general/general_worm.hpp"

#include <optional>

#include "chain/engines/general/excursion.hpp"
#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/saved_strands.hpp"
#include "chain/engines/general/tiles.hpp"

namespace loopworm {
namespace general {
namespace {

Recording general_recording(const ChainSettings& settings) {
  return {model_of(settings.point),
          general_measures(settings.point) | (settings.distributions ? measures_distributions : 0U),
          settings.point.n, settings.time_series, settings.spacing != automatic};
}

template <class Legs, Species Kind>
class GeneralWorm final : public Chain {
 public:
  GeneralWorm(const ChainSettings& settings, const Limits& limits)
      : settings_(settings),
        limits_(limits),
        torus_(settings.point.lattice, settings.point.L),
        legs_(settings.point, torus_),
        meter_(general_recording(settings)),
        chi_(meter_.recorder.quantity("chi")),
        runs_(meter_.recorder.quantity("runs")),
        strands_(std::in_place, torus_, limits_) {}

  void warm_start(const StreamKey& key, Heartbeat& heartbeat) override {
    const std::optional<ChainPoint> half = tile_of(settings_.point);
    if (!half) return;
    const StreamKey half_key = {key[0] + 1, key[1]};
    std::unique_ptr<Chain> chain = make_general_worm({*half, automatic});
    chain->warm_start(half_key, heartbeat);
    chain->run_bin(half_key, -1, static_cast<std::uint64_t>(general_burn_in(*half)), heartbeat);
    const Configuration loops = chain->save();
    chain.reset();

    clear();
    const Torus small(half->lattice, half->L);
    for_each_saved_strand(small, loops, saved_strands, [&](std::span<const Passage> loop) {
      for_each_copy(small, torus_, loop, [&](std::span<const Passage> copy) { add(copy); });
      heartbeat.count(32 * loop.size());
    });
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    meter_.recorder.begin_bin(key, bin_index);
    meter_.surprises = {};
    const Generator random(key, bin_index);
    is_fresh_ = false;
    const std::uint64_t updates = Kind == Species::walk ? run_walk(samples, random, heartbeat)
                                                        : run_worms(samples, random, heartbeat);
    return meter_.recorder.finish(updates, meter_.surprises.sums());
  }

  [[nodiscard]] Configuration save() const override {
    if (Kind == Species::walk) return strands_->save_path();
    if (strands_->path_length() != 0) throw std::logic_error("a chain was saved in mid-update");
    return strands_->save_loops();
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    check_saved_strands(settings_.point, torus_, configuration);
    clear();
    for_each_saved_strand(torus_, configuration, form_of(settings_.point),
                          [&](std::span<const Passage> strand) { add(strand); });
  }

 private:
  void clear() {
    if (!is_fresh_) strands_.emplace(torus_, limits_);
    is_fresh_ = false;
    excess_ = {};
    meter_.lengths = {};
  }

  void add(std::span<const Passage> strand) {
    Kind == Species::walk ? strands_->set_path(strand) : strands_->add_loop(strand);
    for (const Passage passage : strand) {
      excess_.add(legs_.excess(legs_.step(passage.site(), passage.exit())), 1);
    }
  }

  /// Returns the returns.
  [[gnu::flatten, gnu::noinline]] std::uint64_t run_worms(std::uint64_t samples, Generator random,
                                                          Heartbeat& heartbeat) {
    const bool counts_hits = settings_.spacing == automatic;
    const std::uint64_t goal =
        samples * (counts_hits ? general_sample_hits(settings_.point) : settings_.spacing);
    Excursion<Legs, Kind> worm(torus_, legs_, *strands_, excess_, meter_, random);
    std::uint64_t returns = 0;
    std::uint64_t reported = 0;
    while ((counts_hits ? worm.hits() + hits_of_a_return * returns : returns) < goal) {
      for (bool is_open = true; is_open;) {
        is_open = worm.cycle();
        heartbeat.count(2 * (worm.hits() - std::exchange(reported, worm.hits())) + 32);
      }
      record_return(worm.entries(), returns == 0);
      ++returns;
      if (settings_.time_series && !counts_hits && returns % settings_.spacing == 0) {
        meter_.recorder.end_sample();
      }
    }
    record_work(worm);
    return returns;
  }

  void record_work(const Excursion<Legs, Kind>& worm) {
    meter_.recorder.hits(worm.hits());
    meter_.recorder.value(runs_, static_cast<double>(worm.runs()));
  }

  void record_return(EntrySums entries, bool is_first) {
    LoopBook& loops = strands_->loops();
    if (loops.has_changed() || is_first) {
      LoopCensus& census = loops.census();
      census.excess = legs_.value_of(excess_);
      meter_.recorder.loops(census);
    } else {
      meter_.recorder.same_loops();
    }
    // In the loop model the entries leave out the tail's own site, for which the 1 stands.
    meter_.recorder.value(chi_, (Kind == Species::loops ? 1 : 0) + entries.weight, -entries.growth);
  }

  /// Returns the hits.
  [[gnu::flatten, gnu::noinline]] std::uint64_t run_walk(std::uint64_t samples, Generator random,
                                                         Heartbeat& heartbeat) {
    Excursion<Legs, Kind> worm(torus_, legs_, *strands_, excess_, meter_, random);
    meter_.has_weight = false;
    std::uint64_t reported = 0;
    // Only a time series needs the chain to pause at every sample.
    for (std::uint64_t sample = settings_.time_series ? 1 : samples; sample <= samples; ++sample) {
      while (worm.hits() < sample * settings_.spacing ||
             (sample == samples && !meter_.has_weight)) {
        worm.cycle();
        heartbeat.count(2 * (worm.hits() - std::exchange(reported, worm.hits())) + 32);
      }
      meter_.recorder.current_length(strands_->path_length(), legs_.value_of(excess_).conjugate);
      meter_.recorder.end_sample();
    }
    meter_.lengths.move_to(meter_.recorder);
    record_work(worm);
    return worm.hits();
  }

  ChainSettings settings_;
  Limits limits_;
  Torus torus_;
  Legs legs_;
  WormMeter meter_;
  Recorder::Quantity chi_;
  Recorder::Quantity runs_;
  std::optional<Strands> strands_;
  /// The strands have not been touched since they were made.
  bool is_fresh_ = true;
  ExcessSums excess_;
};

template <class Legs>
std::unique_ptr<Chain> make_with(const ChainSettings& settings, const Limits& limits) {
  if (settings.point.model == ModelKind::spin) {
    return std::make_unique<GeneralWorm<Legs, Species::spins>>(settings, limits);
  }
  if (settings.point.n == 0) {
    return std::make_unique<GeneralWorm<Legs, Species::walk>>(settings, limits);
  }
  return std::make_unique<GeneralWorm<Legs, Species::loops>>(settings, limits);
}

}  // namespace
}  // namespace general

std::uint32_t general_measures(const ChainPoint& point) {
  return (point.n == 0 ? measures_walk : measures_loops | measures_chi) | measures_open |
         measures_general_controls | (has_unlike_bonds(point) ? measures_unlike_bonds : 0U) |
         (has_temperature(point) ? measures_energy : 0U);
}

std::unique_ptr<Chain> make_general_worm(const ChainSettings& settings) {
  return make_general_worm(settings, {.planes = address_planes(settings.point)});
}

std::unique_ptr<Chain> make_general_worm(const ChainSettings& settings,
                                         const general::Limits& limits) {
  return general::EvenLegs::serve(settings.point.lattice)
             ? general::make_with<general::EvenLegs>(settings, limits)
             : general::make_with<general::WeightedLegs>(settings, limits);
}

}  // namespace loopworm
