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
  weights_.push_back(bin[Column::measurements]);
  samples_ += samples;
  next_bin_ = bin_index + 1;
  stretches_.back().end = size();
  if (openings_.back().begin == stretches_.back().begin) openings_.back().end = size();
}

Sums Pool::total() const {
  double bonds = 0;
  for (const Sums* bin : bins_) {
    bonds += (*bin)[Column::Nb_origin] * (*bin)[Column::measurements] + (*bin)[Column::dNb];
  }
  // A whole number keeps the shifted sums of whole numbers exact.
  const double origin = std::round(bonds / weights_.over(0, size()));
  Sums sum;
  for (const Sums* bin : bins_) sum += bin->about(origin);
  return sum;
}

}  // namespace loopworm
