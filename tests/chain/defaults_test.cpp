// Defaults that follow from surveys, and the warm start.
#include <gtest/gtest.h>

#include <cmath>

#include "chain/configuration.hpp"
#include "chain/engines.hpp"
#include "chain/survey.hpp"
#include "chain/warm_start.hpp"

namespace loopworm {
namespace {

TEST(Defaults, AnAutomaticSampleIsTheSameShareOfASweepEverywhere) {
  Heartbeat heartbeat;
  for (const ChainPoint& point : {ChainPoint{"honeycomb", "directed", 3, 0.8, 16},
                                  {"star", "directed", 0.5, 0.2, 9},
                                  {"hydrogen-peroxide", "directed", 7, 0.59, 12}}) {
    const Sums sums = make_chain({point, automatic})->run_bin({1, 2}, 0, 200, heartbeat).sums;
    EXPECT_NEAR((sums["hits"] + 4 * sums["measurements"]) / 200 / point.sites(), 0.4, 0.02);
  }
}

TEST(Defaults, ColorsAreForDensePhasesAlone) {
  const auto has_colors = [](const ChainPoint& point) {
    return default_recolor_every(point, default_spacing(point)) > 0;
  };
  EXPECT_TRUE(has_colors({"hydrogen-peroxide", "directed", 2, 0.8, 32}));
  EXPECT_FALSE(has_colors({"hydrogen-peroxide", "directed", 0.5, 0.8, 32}));
  for (const int L : {32, 256}) {
    EXPECT_FALSE(has_colors({"hydrogen-peroxide", "directed", 1, 0.5180815, L}));
    EXPECT_FALSE(has_colors({"hydrogen-peroxide", "directed", 10, 0.67367, L}));
    EXPECT_FALSE(has_colors({"honeycomb", "directed", 1.5, 0.6078, L}));
  }
}

TEST(Defaults, NoWormIsTrappedInANearlyFullLattice) {
  Heartbeat heartbeat;
  for (std::uint64_t replica = 0; replica < 8; ++replica) {
    const ChainPoint point = {"hydrogen-peroxide", "directed", 4, 81, 16};
    const std::uint64_t spacing = default_spacing(point);
    const auto chain = make_chain({point, spacing, default_recolor_every(point, spacing)});
    EXPECT_LT(chain->run_bin({1, replica}, 0, 30, heartbeat).sums["hits"], 1000 * point.sites());
  }
}

TEST(SlowDefaults, AQuickSurveyForetellsALargerTorus) {
  Heartbeat heartbeat;
  for (const ChainPoint& point : {ChainPoint{"honeycomb", "directed", 3, 0.8, 64},
                                  {"honeycomb", "directed", 1, 0.57735, 96},
                                  {"hydrogen-peroxide", "directed", 1, 0.49, 32},
                                  {"hydrogen-peroxide", "directed", 2, 0.5257533, 32}}) {
    const double ratio = quick_survey(point).chi / survey_of(point, heartbeat).chi;
    EXPECT_NEAR(std::log(ratio), 0, std::log(2.5)) << point.lattice.name() << " x=" << point.x;
  }
}

// Below x_c the density of bonds hardly depends on the size, so a small torus knows it.
TEST(SlowDefaults, AWarmStartHasTheDensityOfEquilibrium) {
  Heartbeat heartbeat;
  // An odd L makes the tiles overlap.
  for (ChainPoint point : {ChainPoint{"star", "directed", 3, 0.5, 185},
                           {"hydrogen-peroxide", "directed", 6, 0.52, 62}}) {
    ASSERT_TRUE(has_warm_start(point));
    const auto chain = make_chain({point, automatic});
    chain->warm_start({1, 2}, heartbeat);
    double density = 0;
    for (const Trail& loop : decode_loops(Lattice(point.lattice, point.L), chain->save())) {
      density += static_cast<double>(loop.size()) / point.sites();
    }
    point.L = 24;
    EXPECT_NEAR(density / survey_of(point, heartbeat).bonds, 1, 0.1) << point.lattice.name();
  }
}

}  // namespace
}  // namespace loopworm
