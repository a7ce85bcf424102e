#include "stats/pool.hpp"

#include <cmath>

namespace loopworm {

void Pool::add(std::size_t replica, std::uint64_t bin_index, std::uint64_t samples,
               const Sums& bin) {
  const bool new_replica = stretches_.empty() || stretches_.back().replica != replica;
  if (new_replica || bin_index != next_bin_) {
    stretches_.push_back({size(), size(), replica, samples});
  }
  if (new_replica) openings_.push_back(stretches_.back());

  bins_.push_back(&bin);
  weights_.push_back(bin["measurements"]);
  samples_ += samples;
  next_bin_ = bin_index + 1;
  stretches_.back().end = size();
  if (openings_.back().begin == stretches_.back().begin) openings_.back().end = size();
}

Sums Pool::total() const {
  Sums sum(bins_.front()->layout);
  for (const Layout::Ensemble& ensemble : sum.layout->ensembles()) {
    double bonds = 0;
    double count = 0;
    for (const Sums* bin : bins_) {
      count += bin->values[ensemble.count];
      bonds += bin->values[ensemble.origin] * bin->values[ensemble.count];
      if (const auto offsets = ensemble.moments[0]) bonds += bin->values[*offsets];
    }
    // A whole number keeps the shifted sums of whole numbers exact.
    if (count > 0) sum.values[ensemble.origin] = std::round(bonds / count);
  }
  for (const Sums* bin : bins_) sum += *bin;
  return sum;
}

}  // namespace loopworm
