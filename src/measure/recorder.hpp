// Turns a chain's measurements into the sums of a bin.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <utility>

#include "chain/chain.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// What is measured on a closed configuration.
struct LoopCensus {
  std::uint64_t bonds = 0;
  std::uint64_t loops = 0;
  std::uint64_t longest = 0;
  std::uint64_t squared_lengths = 0;
  unsigned wrapped_axes = 0;

  friend bool operator==(const LoopCensus&, const LoopCensus&) = default;
};

class Recorder {
 public:
  Recorder(const ChainSettings& settings, const Lattice& lattice)
      : keeps_series_(settings.time_series),
        per_site_(1.0 / lattice.sites()),
        dimension_(lattice.geometry().dimension) {}

  /// `times` measurements of Nb. Every measurement passes through here or through `loops`.
  double bonds(double count, double times = 1) {
    Sums& sums = bin_.sums;
    if (sums[Column::measurements] == 0) sums[Column::Nb_origin] = count;
    const double offset = count - sums[Column::Nb_origin];
    sums[Column::measurements] += times;
    sums[Column::dNb] += times * offset;
    sums[Column::dNb2] += times * offset * offset;
    latest_[0] = count;
    return offset;
  }

  void walk_length(double length, double times) {
    const double offset = bonds(length, times);
    bin_.sums[Column::dNb3] += times * offset * offset * offset;
    if (length == 0) bin_.sums[Column::rooted] += times;
  }

  /// For chains that report their lengths out of order: the walk's length now.
  void current_length(double length) { bin_.sums[Column::last_Nb] = latest_[0] = length; }

  void loops(const LoopCensus& census) {
    Sums& sums = bin_.sums;
    const double offset = bonds(static_cast<double>(census.bonds));
    const auto longest = static_cast<double>(census.longest);
    const double wraps = std::popcount(census.wrapped_axes) / dimension_;
    latest_[1] = static_cast<double>(census.squared_lengths) * per_site_;
    latest_[2] = static_cast<double>(census.loops);
    value(Column::L2, Column::L2_sq, latest_[1]);
    value(Column::Nl, Column::Nl_sq, latest_[2]);
    value(Column::L1, Column::L1_sq, longest);
    value(Column::W, Column::W_sq, wraps);
    sums[Column::W_dNb] += wraps * offset;
    sums[Column::L1_dNb] += longest * offset;
    sums[Column::L1_sq_dNb] += longest * longest * offset;
    sums[Column::last_Nb] = latest_[0];
    sums[Column::last_L1] = longest;
    sums[Column::last_W] = wraps;
  }

  /// A further quantity of the same measurement.
  void value(Column sum, Column square, double measured) {
    bin_.sums[sum] += measured;
    bin_.sums[square] += measured * measured;
  }

  void hits(std::uint64_t count) { bin_.sums[Column::hits] += static_cast<double>(count); }

  void end_sample() {
    if (keeps_series_) bin_.series.push_back(latest_);
  }

  Bin finish() { return std::move(bin_); }

 private:
  static constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

  Bin bin_;
  SeriesSample latest_ = {unmeasured, unmeasured, unmeasured};
  bool keeps_series_;
  double per_site_;
  double dimension_;
};

}  // namespace loopworm
