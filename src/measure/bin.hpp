// What a chain hands over after a bin.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "stats/sums.hpp"

namespace loopworm {

inline constexpr std::array<std::string_view, 3> series_names = {"Nb", "L2", "Nl"};
/// NaN where the engine does not measure the quantity.
using SeriesSample = std::array<double, series_names.size()>;

struct Bin {
  Sums sums;
  std::vector<SeriesSample> series;  ///< One entry per sample with `time_series`, else empty.
};

}  // namespace loopworm
