#include <gtest/gtest.h>

#include <algorithm>

#include "stats/pulls.hpp"
#include "stats/synthetic.hpp"

namespace loopworm::synthetic {
namespace {

/// A skewed control explains `share` of the variance of chi, whose mean is 0 and variance 1.
Estimate controlled_chi(Random& random, std::uint64_t bins, double share) {
  std::exponential_distribution<double> skewed;
  std::normal_distribution<double> normal;
  Run run;
  run.add_replica(bins, 8, [&] {
    const double toss = skewed(random) - 1;
    return Measurement{.Nb = normal(random),
                       .chi = std::sqrt(share) * toss + std::sqrt(1 - share) * normal(random),
                       .control = toss};
  });
  return run["chi"];
}

TEST(Controls, RemoveWhatTheyExplainAndLeaveAnHonestError) {
  Random random(2012);
  for (const std::uint64_t bins : {40, 300}) {
    Pulls pulls;
    std::vector<double> errors;
    for (int run = 0; run < 500; ++run) {
      const Estimate chi = controlled_chi(random, bins, 0.75);
      pulls.add(chi.mean.value(), chi.error.value(), 0);
      errors.push_back(chi.error.value());
    }
    EXPECT_TRUE(pulls.honest()) << bins;
    // The median, since a run whose bins seem correlated may have too few blocks for controls.
    std::ranges::sort(errors);
    EXPECT_NEAR(errors[250] * std::sqrt(8.0 * static_cast<double>(bins)), 0.5, 0.04) << bins;
  }
}

TEST(Controls, AreLeftAloneWithFewBinsOrNoGain) {
  Random random(2012);
  EXPECT_TRUE(controlled_chi(random, 24, 0.75).corrections.empty());
  EXPECT_TRUE(controlled_chi(random, 300, 0).corrections.empty());
}

}  // namespace
}  // namespace loopworm::synthetic
