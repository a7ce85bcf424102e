// The general engine against published series, on tori that the paths hardly ever go around.
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

struct Series {
  const char* oeis;
  ChainPoint point;
  std::vector<double> terms;  ///< From the power 0 on.
};

void PrintTo(const Series& series, std::ostream* out) { *out << series.oeis; }

/// Later terms carry under 10⁻³ of the sum, so the ratio of the last ones is enough for them.
Values sum_of(std::vector<double> terms, double x, double sites) {
  const double ratio = terms.back() / terms[terms.size() - 3];
  while (terms.size() < 40) terms.push_back(ratio * terms[terms.size() - 2]);
  std::array<double, 3> moments{};
  for (std::size_t length = 0; length < terms.size(); ++length) {
    for (int power = 0; power < 3; ++power) {
      moments[power] += terms[length] * std::pow(x, length) * std::pow(length, power);
    }
  }
  const double mean = moments[1] / moments[0];
  return {{"chi", moments[0]},
          {"dchi_dx", moments[1] / x},
          {"Nb", mean},
          {"C", (moments[2] / moments[0] - mean * mean) / sites},
          {"Qb", mean * moments[1] / moments[2]}};
}

class SlowPathCounts : public testing::TestWithParam<Series> {};
INSTANTIATE_TEST_SUITE_P(, SlowPathCounts,
                         testing::Values(Series{"A001411",
                                                Box{"square", {12, 12}}.loops(0, 0.16),
                                                {1, 4, 12, 36, 100, 284, 780, 2172, 5916}},
                                         Series{"A001665",
                                                Box{"kagome", {7, 7}}.loops(0, 0.16),
                                                {1, 4, 12, 32, 88, 240, 652, 1744, 4616}},
                                         Series{"A001412",
                                                Box{"cubic", {12, 12, 12}}.loops(0, 0.09),
                                                {1, 6, 30, 150, 726, 3534, 16926, 81390, 387966}},
                                         Series{"A001336",
                                                Box{"fcc", {6, 6, 6}}.loops(0, 0.033),
                                                {1, 12, 132, 1404, 14700, 152532, 1573716}},
                                         Series{"A001394",
                                                Box{"diamond", {4, 4, 4}}.loops(0, 0.14),
                                                {1, 4, 12, 36, 108, 324, 948, 2796, 8196}},
                                         // Trails.
                                         Series{"A006817",
                                                Box{"square", {12, 12}}.loops(0, 0.15, 1),
                                                {1, 4, 12, 36, 108, 316, 916, 2628, 7500}},
                                         Series{"A006819",
                                                Box{"cubic", {12, 12, 12}}.loops(0, 0.085, 1),
                                                {1, 6, 30, 150, 750, 3726, 18438, 90966, 447918}}));

TEST_P(SlowPathCounts, MatchTheEngine) {
  const ChainPoint& point = GetParam().point;
  const Measurements exact = as_measurements(sum_of(GetParam().terms, point.x, point.sites()));
  // Fine enough to tell walks from trails.
  expect_match(those_in(exact, measure({point, 1e7, {}, false})), exact, 0.003);
}

TEST(SlowIsingSeries, OeisA002913MatchesBothForms) {
  constexpr double x = 0.09;
  const Values sums = sum_of({1, 6, 30, 150, 726, 3510, 16710, 79494, 375174}, x, 1);
  const Box box = {"cubic", {12, 12, 12}};
  for (const ChainPoint& point : {box.loops(1, x), box.spins(1, std::atanh(x))}) {
    SCOPED_TRACE(label(point));
    const double rise_of_tanh = point.model == ModelKind::spin ? 1 - x * x : 1;
    const Measurements exact =
        as_measurements({{"chi", sums.at("chi")}, {"dchi_dx", sums.at("dchi_dx") * rise_of_tanh}});
    expect_match(those_in(exact, measure({point, 1e7, {}, false})), exact, 0.005);
  }
}

}  // namespace
}  // namespace loopworm::reference
