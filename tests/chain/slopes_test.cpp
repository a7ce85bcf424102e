// Slopes against differences in x, on tori far too large to enumerate.
#include <gtest/gtest.h>

#include "chain/trials.hpp"

namespace loopworm::sampling {
namespace {

struct Interval {
  Trial middle;
  double half_width;
};

void PrintTo(const Interval& interval, std::ostream* out) { PrintTo(interval.middle, out); }

class SlowSlopes : public testing::TestWithParam<Interval> {};
INSTANTIATE_TEST_SUITE_P(
    , SlowSlopes,
    testing::Values(Interval{{{"hydrogen-peroxide", "directed", 0, 0.505, 12}, 6e7}, 0.005},
                    Interval{{{"hydrogen-peroxide", "directed", 1, 0.512, 12}, 8e7}, 0.005},
                    Interval{{{"hydrogen-peroxide", "directed", 0.5, 0.499, 12}, 8e7}, 0.005},
                    Interval{{{"honeycomb", "directed", 3, 0.6, 12}, 3e7}, 0.03}));

// The two-point Gauss rule integrates the slope over the interval, with an error of fourth order
// in its width: below 0.2% here. Its points are not the ends, so the four runs are independent.
TEST_P(SlowSlopes, IntegrateToTheDifference) {
  const double h = GetParam().half_width;
  const auto at = [](double shift) {
    Trial trial = GetParam().middle;
    trial.point.x += shift;
    return measure(trial);
  };
  const Measurements low = at(-h);
  const Measurements high = at(h);
  const Measurements left = at(-h / std::sqrt(3));
  const Measurements right = at(h / std::sqrt(3));
  Measurements slopes;
  Measurements differences;
  for (const auto& [name, value] : low) {
    const std::string slope = "d" + name + "_dx";
    if (!low.contains(slope)) continue;
    slopes[slope] = {(left.at(slope).mean + right.at(slope).mean) / 2,
                     std::hypot(left.at(slope).error, right.at(slope).error) / 2};
    differences[name] = value;
    differences[slope] = {(high.at(name).mean - value.mean) / (2 * h),
                          std::hypot(high.at(name).error, value.error) / (2 * h)};
  }
  const ChainPoint& point = GetParam().middle.point;
  EXPECT_EQ(slopes.size(), (point.n == 0 ? 4 : 9) + (point.is_spin_system() ? 1 : 0));  // m2
  expect_agreement(slopes, differences);
}

}  // namespace
}  // namespace loopworm::sampling
