#include "random/portable_math.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "random/generator.hpp"

namespace loopworm {
namespace {

/// Against the standard library in long double, at arguments from `low` to `high`: spread evenly,
/// and spread evenly over the octaves, on either side of 0 that the range has.
template <class Exact>
void expect_within_ulps(double (*function)(double), Exact exact, double low, double high,
                        double ulps) {
  Generator random({2012, 0}, 0);
  long double worst = 0;
  double worst_argument = 0;
  for (int trial = 0; trial < 60'000; ++trial) {
    double argument = low + (high - low) * random.uniform();
    if (trial % 3 > 0) {
      argument = std::ldexp(argument, -static_cast<int>(random.below(trial % 3 == 1 ? 8 : 1000)));
    }
    if (argument <= low) continue;
    const long double wanted = exact(static_cast<long double>(argument));
    const long double error = std::abs(function(argument) - wanted) /
                              std::ldexp(1.0L, std::ilogb(static_cast<double>(wanted)) - 52);
    ASSERT_FALSE(std::isnan(error)) << argument;
    if (error > worst) {
      worst = error;
      worst_argument = argument;
    }
  }
  EXPECT_LT(worst, ulps) << "at " << worst_argument;
}

TEST(PortableMath, IsGoodToAFewUnitsInTheLastPlace) {
  const auto log = [](long double value) { return std::log(value); };
  expect_within_ulps(portable::log, log, 0, 4, 8);
  expect_within_ulps(portable::log, log, 0, 1e308, 8);
  expect_within_ulps(portable::log, log, 1 - 1e-9, 1 + 1e-9, 8);
  expect_within_ulps(
      portable::exp, [](long double value) { return std::exp(value); }, -700, 700, 8);
  expect_within_ulps(
      portable::tanh, [](long double value) { return std::tanh(value); }, -20, 20, 8);
  expect_within_ulps(
      portable::artanh, [](long double value) { return std::atanh(value); }, -1, 1, 8);
}

TEST(PortableMath, IsRightAtTheEnds) {
  using Double = std::numeric_limits<double>;
  EXPECT_EQ(portable::log(1), 0);
  EXPECT_DOUBLE_EQ(portable::log(Double::denorm_min()), std::log(Double::denorm_min()));
  EXPECT_DOUBLE_EQ(portable::log(Double::max()), std::log(Double::max()));
  EXPECT_EQ(portable::exp(0), 1);
  EXPECT_EQ(portable::exp(-1e300), 0);
  EXPECT_EQ(portable::exp(1e300), Double::infinity());
  EXPECT_EQ(portable::tanh(0), 0);
  EXPECT_EQ(portable::tanh(1e300), 1);
  EXPECT_EQ(portable::tanh(-Double::infinity()), -1);
  EXPECT_EQ(portable::artanh(0), 0);
  EXPECT_DOUBLE_EQ(portable::artanh(1 - 0x1p-53), std::atanh(1 - 0x1p-53));
}

}  // namespace
}  // namespace loopworm
