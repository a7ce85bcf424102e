// The comparison on which the statistical tests rest must be able to fail.
#include "chain/sampling.hpp"

#include <gtest/gtest-spi.h>
#include <gtest/gtest.h>

namespace loopworm::sampling {
namespace {

TEST(Agreement, FailsForAWrongAnUncheckedOrAnImpreciseValue) {
  const Measurements known = {{"R", {0.5, 0}}, {"dR_dx", {0, 0}}};
  const auto compare = [&](const std::string& name, double mean, double error) {
    expect_agreement({{name, {mean, error}}}, known);
  };
  compare("R", 0.504, 0.001);
  compare("dR_dx", 0.01, 0.01);
  EXPECT_NONFATAL_FAILURE(compare("R", 0.505, 0.001), "exceeds");
  EXPECT_NONFATAL_FAILURE(compare("R", std::nan(""), 0.001), "exceeds");
  EXPECT_NONFATAL_FAILURE(compare("Nb", 1, 0.001), "nothing to compare");
  EXPECT_NONFATAL_FAILURE(compare("R", 0.5, 0.02), "too short");
  EXPECT_NONFATAL_FAILURE(compare("dR_dx", 0, 0.04), "too short");
}

}  // namespace
}  // namespace loopworm::sampling
