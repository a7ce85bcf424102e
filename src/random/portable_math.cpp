#include "random/portable_math.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace loopworm::portable {
namespace {

/// artanh by its series, for |value| < 0.18.
double small_artanh(double value) {
  double series = 0;
  for (int power = 23; power > 0; power -= 2) series = 1.0 / power + value * value * series;
  return value * series;
}

/// exp − 1 by its series, for |exponent| < 0.35.
double small_expm1(double exponent) {
  double series = 1;
#pragma GCC unroll 16
  for (int term = 15; term > 1; --term) series = 1 + exponent * (1.0 / term) * series;
  return exponent * series;
}

}  // namespace

double log(double value) {
  int octave = 0;
  double fraction = std::frexp(value, &octave);
  if (fraction < std::numbers::sqrt2 / 2) {
    fraction *= 2;
    --octave;
  }
  return octave * std::numbers::ln2 + 2 * small_artanh((fraction - 1) / (fraction + 1));
}

double exp(double exponent) {
  // ln 2 in two parts, the first so short that its multiples are exact.
  constexpr double ln2_high = 0x1.62e42fee00000p-1;
  constexpr double ln2_low = 0x1.a39ef35793c76p-33;
  exponent = std::clamp(exponent, -800.0, 800.0);
  const double octave = std::round(exponent * std::numbers::log2e);
  return std::ldexp(1 + small_expm1(exponent - octave * ln2_high - octave * ln2_low),
                    static_cast<int>(octave));
}

double tanh(double argument) {
  const double exponent = -2 * std::abs(argument);
  const double less_one = exponent > -0.35 ? small_expm1(exponent) : exp(exponent) - 1;
  return std::copysign(less_one / (2 + less_one), argument);
}

double artanh(double value) {
  return std::abs(value) < 0.18 ? small_artanh(value) : log((1 + value) / (1 - value)) / 2;
}

}  // namespace loopworm::portable
