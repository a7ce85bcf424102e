#include "chain/temperature.hpp"

#include <cmath>

#include "text/numbers.hpp"

namespace loopworm {

// Processors differ in the last bit of tanh. With the longer type, that all but never reaches the
// 12 digits by which the nodes of one campaign must agree on a point.
double x_at_temperature(const ChainPoint& point, double temperature) {
  const long double coupling =
      point.lattice.temperature_scale() / static_cast<long double>(temperature);
  return rounded_weight(static_cast<double>(point.model == ModelKind::spin ? coupling / point.n
                                                                           : std::tanh(coupling)));
}

std::optional<double> temperature_of(const ChainPoint& point) {
  if (!point.is_spin_system()) return std::nullopt;
  const double coupling = point.model == ModelKind::spin ? point.n * point.x : std::atanh(point.x);
  const double temperature = point.lattice.temperature_scale() / coupling;
  if (!(temperature > 0 && std::isfinite(temperature))) return std::nullopt;
  for (int digits = 1; digits <= weight_digits; ++digits) {
    const double shorter = rounded_to_digits(temperature, digits);
    if (x_at_temperature(point, shorter) == point.x) return shorter;
  }
  return rounded_to_digits(temperature, weight_digits + 1);
}

}  // namespace loopworm
