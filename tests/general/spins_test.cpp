// The general engine against spin systems that are summed, integrated or simulated as spins.
#include "general/spins.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <vector>

#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

std::vector<Trial> integrable_trials() {
  std::vector<Trial> trials;
  const auto add_ising = [&](const Box& box, double coupling, double hits) {
    trials.push_back({box.loops(1, std::tanh(coupling)), hits});
    trials.push_back({box.spins(1, coupling), 2 * hits});
  };
  add_ising({"square", {4, 4}}, 0.35, 2e6);
  add_ising({"triangular-J", {3, 4}}, 0.55, 3e6);
  add_ising({"cubic-J", {2, 3, 2}}, 0.25, 2e6);
  add_ising({"motley-J", {3, 1}}, 0.9, 2e6);
  add_ising({"pyrochlore", {1, 1, 1}}, 0.2, 2e6);
  add_ising({"fcc", {2, 1, 1}}, 0.1, 2e6);
  // More legs than one word has bits, and then nearly as many as a byte can count.
  add_ising({"legs36", {2, 1}}, 0.04, 1e6);
  add_ising({"legs81-J", {2, 2}}, 0.025, 1e6);
  add_ising({"legs225", {2, 2}}, 0.006, 1e6);

  trials.push_back({Box{"square", {2, 2}}.spins(2, 0.25), 3e6});
  trials.push_back({Box{"triangular-J", {2, 2}}.spins(2, 0.4), 3e6});
  trials.push_back({Box{"square-J", {2, 2}}.spins(3, 0.3), 3e6});
  trials.push_back({Box{"kagome", {1, 1}}.spins(3, 0.35), 3e6});
  trials.push_back({Box{"legs81-J", {2, 1}}.spins(2, 0.02), 1e6});
  return trials;
}

class SlowSpinSums : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(, SlowSpinSums, testing::ValuesIn(integrable_trials()));

TEST_P(SlowSpinSums, MatchTheEngine) {
  const Measurements exact = as_measurements(integrate_spins(GetParam().point));
  expect_match(those_in(exact, measure(GetParam())), exact, 0.05);
}

class SlowMetropolis : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(, SlowMetropolis,
                         testing::Values(Trial{Box{"cubic", {3, 3, 3}}.spins(2, 0.227), 6e6},
                                         Trial{Box{"cubic", {3, 3, 3}}.spins(3, 0.231), 6e6},
                                         Trial{Box{"cubic-J", {4, 3, 2}}.spins(3, 0.3), 6e6},
                                         Trial{Box{"motley-J", {3, 2}}.spins(2, 0.8), 6e6},
                                         // A site has some twenty passages.
                                         Trial{Box{"square", {3, 3}}.spins(10, 1.2), 2e7}));

TEST_P(SlowMetropolis, MatchesTheEngine) {
  const Measurements expected = metropolis(GetParam().point, 8e6);
  expect_match(those_in(expected, measure(GetParam())), expected, 0.1);
}

/// The mean of exp(K s·s′) is the sum over k of K^2k (2k − 1)!! / ((2k)! n (n + 2) … (n + 2k − 2)).
/// The number of lines is 2k.
Values two_spins(double n, double K) {
  std::array<double, 3> moments{};
  double term = 1;
  for (int k = 0; k < 2000; ++k) {
    for (int power = 0; power < 3; ++power) moments[power] += term * std::pow(2 * k, power);
    term *= K * K / ((2 * k + 2) * (n + 2 * k));
  }
  const double lines = moments[1] / moments[0];
  const double variance = moments[2] / moments[0] - lines * lines;
  return {{"Nb", lines}, {"C", variance / 2}, {"chi", 1 + lines / K}};
}

TEST(SlowTwoSpins, HaveNoBoundOnThePassages) {
  for (const auto& [n, K, passages] : {std::tuple{0.3, 70.0, 32}, {40.0, 620.0, 256}}) {
    SCOPED_TRACE(n);
    const Measurements exact = as_measurements(two_spins(n, K));
    ASSERT_GT(exact.at("Nb").mean / 2, passages);
    const Trial trial = {Box{"hex", {1, 1}}.spins(n, K / 3 / n), 6e6};
    expect_match(those_in(exact, measure(trial)), exact, 0.1);
  }
}

}  // namespace
}  // namespace loopworm::reference
