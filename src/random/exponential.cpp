#include "random/exponential.hpp"

#include "random/portable_math.hpp"

namespace loopworm {

Exponential::Exponential() {
  // Where the tail must begin for 256 layers of equal area to end at the top of the curve.
  double width = 7.69711747013104972;
  const double area = (width + 1) * portable::exp(-width);
  widths_[0] = static_cast<std::uint64_t>((width + 1) / hazard_unit);
  for (unsigned layer = 1; layer < layers; ++layer) {
    widths_[layer] = static_cast<std::uint64_t>(width / hazard_unit);
    heights_[layer] = portable::exp(-width);
    width = -portable::log(heights_[layer] + area / width);
  }
  heights_[layers] = 1;
}

bool Exponential::lies_under_curve(unsigned layer, Hazard value, double height) const {
  return heights_[layer] + height * (heights_[layer + 1] - heights_[layer]) <
         portable::exp(-static_cast<double>(value) * hazard_unit);
}

}  // namespace loopworm
