// The general engine against the one for three equal bonds a site, on tori beyond any enumeration.
#include <gtest/gtest.h>

#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

class SlowAgainstTrivalent : public testing::TestWithParam<Trial> {};
INSTANTIATE_TEST_SUITE_P(
    , SlowAgainstTrivalent,
    testing::Values(Trial{{"hydrogen-peroxide", "directed", 0, 0.49, 8}, 1e7},
                    Trial{{"hydrogen-peroxide", "directed", 0.5, 0.5146078, 10}, 1e7},
                    Trial{{"hydrogen-peroxide", "directed", 1, 0.5180815, 16}, 2e7},
                    Trial{{"hydrogen-peroxide", "directed", 3, 0.6, 8}, 1e7},
                    Trial{{"honeycomb", "directed", 1.5, 0.608, 8}, 1e7},
                    Trial{{"star", "directed", 0.6, 0.7, 4}, 1e7},
                    Trial{{"hyperhoneycomb", "directed", 10, 0.47, 3}, 1e7}));

TEST_P(SlowAgainstTrivalent, Agrees) {
  Trial trial = GetParam();
  trial.distributions = false;
  Measurements expected = sampling::simulate(trial.point, trial.hits);
  // For n > 0 its paths end on edges, so its open ensemble is another.
  if (trial.point.n > 0) expected = sampling::without(expected, {"Wopen", "Lp", "xi_L"});
  expect_match(those_in(expected, measure(trial)), expected, 0.06);
}

// Strands of thousands of passages are trees. Slopes are small and noisy so deep in the phase.
TEST(SlowLongLoops, AgreeWithTheTrivalentEngine) {
  const Trial trial = {{"hydrogen-peroxide", "directed", 1.5, 0.7, 20}, 2e7, {}, false};
  Measurements expected =
      sampling::without(sampling::simulate(trial.point, trial.hits), {"Wopen", "Lp", "xi_L"});
  std::erase_if(expected, [](const auto& entry) { return entry.first.ends_with("_dx"); });
  ASSERT_GT(expected.at("L1").mean, general::Limits().tip);
  expect_match(those_in(expected, measure(trial)), expected, 0.06);
}

}  // namespace
}  // namespace loopworm::reference
