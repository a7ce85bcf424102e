// Checks that error bars are honest, over many independent runs.
#pragma once

#include <gtest/gtest.h>

#include <cmath>

namespace loopworm::synthetic {

class Pulls {
 public:
  void add(double mean, double error, double exact) {
    ++runs_;
    within_one_ += std::abs(mean - exact) < error ? 1 : 0;
    within_two_ += std::abs(mean - exact) < 2 * error ? 1 : 0;
  }

  [[nodiscard]] double within_one() const { return within_one_ / runs_; }

  /// Each bound is four binomial deviations, so honest errors fail once in 10⁴ times.
  [[nodiscard]] testing::AssertionResult honest() const {
    const auto fits = [&](double count, double chance) {
      return std::abs(count - chance * runs_) < 4 * std::sqrt(runs_ * chance * (1 - chance));
    };
    return testing::AssertionResult(fits(within_one_, 0.6827) && fits(within_two_, 0.9545))
           << "of " << runs_ << " pulls, " << within_one() << " lie within one error and "
           << within_two_ / runs_ << " within two";
  }

 private:
  double runs_ = 0;
  double within_one_ = 0;
  double within_two_ = 0;
};

}  // namespace loopworm::synthetic
