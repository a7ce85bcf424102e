// The plain twin's bins and measurements.
#include "general/plain_worm.hpp"

#include <utility>

#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/general_worm.hpp"

namespace loopworm::plain {

Worm::Worm(const ChainSettings& settings)
    : settings_(settings),
      meter_({model_of(point_),
              general_measures(point_) | (settings.distributions ? measures_distributions : 0U),
              point_.n, settings.time_series, settings.spacing != automatic}) {}

Configuration Worm::save() const {
  return point_.n == 0 ? strands_.saved_walk() : strands_.saved_loops();
}

Bin Worm::run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples) {
  Recorder& recorder = meter_.recorder;
  recorder.begin_bin(key, bin_index);
  meter_.surprises = {};
  random_ = Generator(key, bin_index);
  hits_ = runs_ = 0;
  const std::uint64_t updates = point_.n == 0 ? run_walk(samples) : run_worms(samples);
  recorder.hits(hits_);
  recorder.value(recorder.quantity("runs"), static_cast<double>(runs_));
  return recorder.finish(updates, meter_.surprises.sums());
}

std::uint64_t Worm::run_worms(std::uint64_t samples) {
  Recorder& recorder = meter_.recorder;
  const Recorder::Quantity chi = recorder.quantity("chi");
  const std::uint64_t spacing = settings_.spacing;
  const std::uint64_t hits = samples * general_sample_hits(point_);
  std::uint64_t returns = 0;
  while (spacing == automatic ? hits_ + hits_of_a_return * returns < hits
                              : returns < samples * spacing) {
    do {
      cycle();
    } while (!path_.empty());
    ++returns;
    LoopCensus census = strands_.census();
    census.excess = excess();
    recorder.loops(census);
    recorder.value(chi, (is_spin_ ? 0 : 1) + entries_.weight, -entries_.growth);
    if (spacing != automatic && returns % spacing == 0) recorder.end_sample();
  }
  return returns;
}

std::uint64_t Worm::run_walk(std::uint64_t samples) {
  meter_.has_weight = false;
  for (std::uint64_t sample = 1; sample <= samples; ++sample) {
    while (hits_ < sample * settings_.spacing) cycle();
    while (sample == samples && !meter_.has_weight) cycle();
    meter_.recorder.current_length(static_cast<double>(path_.size()), excess().conjugate);
    meter_.recorder.end_sample();
  }
  meter_.lengths.move_to(meter_.recorder);
  return hits_;
}

/// Every K-th entry of a growing head stands for the path that ends on this site.
void Worm::measure_open(const Visit& visit) {
  if (meter_.recorder.next_open() == 0) {
    const LoopCensus loops = strands_.census();
    meter_.recorder.open(
        {.occupied = loops.bonds + path_.size(),
         .path_sites = path_.size() + 1,
         .end_to_end = torus_.separation(tail_, strands_.displacement(path_), visit.site),
         .squared_windings = loops.squared_windings,
         .weight = passage_ratio(visit.others.size()),
         .conjugate_excess = excess().conjugate});
  }
  meter_.recorder.skip_open(1);
}

/// Every entry counts for chi, or at n = 0 for the walk's length. On equal legs the engine adds up
/// those that it paid for in bulk, which rounds differently.
void Worm::count_entry(const Visit& visit, std::optional<Leg> exit, bool is_paid) {
  const double weight = passage_ratio(visit.others.size());
  const bool is_in_bulk = is_paid && is_even_ && !is_spin_;
  if (point_.n == 0) {
    if (weight == 0) return;
    meter_.has_weight = true;
    if (is_in_bulk) return meter_.lengths.add(path_.size(), path_.size() + 1);
    return meter_.recorder.walk_length(static_cast<double>(path_.size()), weight,
                                       excess().conjugate);
  }
  if (is_in_bulk && ++plain_run_ < general::longest_stretch) return;
  entries_.add_plain_run(std::exchange(plain_run_, 0));
  if (is_in_bulk) return;
  if (is_spin_ || visit.site != tail_) entries_.weight += weight;
  if (exit) entries_.add_bonds(tables_.step(visit.site, *exit)->conjugate);
}

/// Over all bonds, the head's included.
BondExcess Worm::excess() const {
  if (!has_unlike_bonds(point_)) return {};
  general::ExcessSums sums;
  const auto add = [&](const Strand& strand) {
    for (const Passage& passage : strand) {
      sums.add(tables_.step(passage.site, passage.exit)->excess, 1);
    }
  };
  add(path_);
  for (const Strand& loop : strands_.loops) add(loop);
  return tables_.value_of(sums);
}

}  // namespace loopworm::plain
