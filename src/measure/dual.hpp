#pragma once

#include <cmath>

namespace loopworm {

/// A value with its derivative in x. A formula on these gives its own slope by the chain rule.
struct Dual {
  Dual(double its_value = 0, double its_slope = 0)  // NOLINT(google-explicit-constructor)
      : value(its_value), slope(its_slope) {}

  double value;
  double slope;

  friend Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
  friend Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
  friend Dual operator*(Dual a, Dual b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
  }
  friend Dual operator/(Dual a, Dual b) {
    const double ratio = a.value / b.value;
    return {ratio, (a.slope - ratio * b.slope) / b.value};
  }
  friend Dual sqrt(Dual a) {
    const double root = std::sqrt(a.value);
    return {root, a.slope / (2 * root)};
  }
};

}  // namespace loopworm
