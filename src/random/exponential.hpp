// Exponential variates in fixed point, by the ziggurat of Marsaglia and Tsang
// (doi:10.18637/jss.v005.i08).
#pragma once

#include <array>
#include <cstdint>

#include "random/generator.hpp"

namespace loopworm {

/// −ln of a probability, in units of 2^−48. Hazards add where probabilities multiply.
using Hazard = std::int64_t;
inline constexpr double hazard_unit = 0x1p-48;

class Exponential {
 public:
  Exponential();

  /// With mean 1, so an event of hazard h happens if the result is below h.
  Hazard operator()(Generator& random) const {
    for (Hazard offset = 0;;) {
      const std::uint64_t word = random();
      const unsigned layer = word & (layers - 1);
      __extension__ using Wide = unsigned __int128;
      const auto value = static_cast<Hazard>(Wide{word} * widths_[layer] >> 64U);
      if (value < static_cast<Hazard>(widths_[layer + 1])) [[likely]] {
        return offset + value;
      }
      if (layer == 0) {
        offset += static_cast<Hazard>(widths_[1]);  // The tail has no memory.
      } else if (lies_under_curve(layer, value, random.uniform())) {
        return offset + value;
      }
    }
  }

 private:
  static constexpr unsigned layers = 256;
  [[nodiscard]] bool lies_under_curve(unsigned layer, Hazard value, double height) const;

  /// From the bottom up. The lowest layer is widened to stand for the tail as well.
  std::array<std::uint64_t, layers + 1> widths_{};
  std::array<double, layers + 1> heights_{};
};

}  // namespace loopworm
