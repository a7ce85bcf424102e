#include "random/exponential.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>

namespace loopworm {
namespace {

constexpr int variates = 4'000'000;

template <class Visit>
void for_each_variate(Visit visit) {
  const Exponential exponential;
  Generator random({2012, 0}, 0);
  for (int i = 0; i < variates; ++i) visit(static_cast<double>(exponential(random)) * hazard_unit);
}

TEST(Exponential, HasFactorialsAsItsMoments) {
  std::array<double, 5> sums{};
  for_each_variate([&](double value) {
    double power = 1;
    for (std::size_t k = 1; k < sums.size(); ++k) sums[k] += power *= value;
  });
  for (int k = 1; k < std::ssize(sums); ++k) {
    const double moment = std::tgamma(k + 1);
    const double variance = std::tgamma(2 * k + 1) - moment * moment;
    EXPECT_NEAR(sums[k] / variates, moment, 4.5 * std::sqrt(variance / variates)) << k;
  }
}

TEST(Exponential, FillsBinsOfEqualProbabilityAlikeAndHasItsTail) {
  // The bins are narrower than the ziggurat's top layers, so they see the wedges.
  constexpr int bins = 1000;
  std::array<double, bins> counts{};
  // The tail begins at 7.7.
  constexpr std::array far = {6.0, 7.7, 9.0, 11.0};
  std::array<double, far.size()> beyond{};
  for_each_variate([&](double value) {
    ++counts.at(static_cast<std::size_t>(-std::expm1(-value) * bins));
    for (std::size_t i = 0; i < far.size() && value > far[i]; ++i) ++beyond[i];
  });
  constexpr double each = 1.0 * variates / bins;
  double chi2 = 0;
  for (const double count : counts) chi2 += (count - each) * (count - each) / each;
  EXPECT_NEAR(chi2, bins - 1, 4.5 * std::sqrt(2 * (bins - 1)));
  for (std::size_t i = 0; i < far.size(); ++i) {
    const double expected = variates * std::exp(-far[i]);
    EXPECT_NEAR(beyond[i], expected, 4.5 * std::sqrt(expected)) << far[i];
  }
}

}  // namespace
}  // namespace loopworm
