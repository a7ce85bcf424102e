// Each flag fires when it should. That healthy runs escape is tested with their errors.
#include "stats/flags.hpp"

#include <gtest/gtest.h>

#include "stats/synthetic.hpp"

namespace loopworm::synthetic {
namespace {

/// In how many of 100 runs the flag is raised on Nb = `bonds(z, replica, sample)`.
template <class Bonds>
int times_flagged(ResultFlag flag, const Shape& shape, Bonds bonds) {
  Random random(flag);
  int count = 0;
  for (int i = 0; i < 100; ++i) {
    const auto measure = [&](auto... state) { return Measurement{.Nb = bonds(state...)}; };
    count += (ar1_run(random, shape, measure)["Nb"].flags & flag) != 0 ? 1 : 0;
  }
  return count;
}

constexpr auto stationary = [](double z, auto...) { return z; };

TEST(Flags, FewBins) {
  EXPECT_EQ(times_flagged(flag_few_bins, {3, 5, 10}, stationary), 100);
  EXPECT_EQ(times_flagged(flag_few_bins, {16, 1, 10}, stationary), 0);

  // Many bins do not help when one of them holds nearly all the weight.
  Random random(1);
  Ar1 series(random, 0.5);
  synthetic::Run run;
  run.add_replica(1, 10000, [&] { return Measurement{.Nb = series()}; });
  run.add_replica(100, 1, [&] { return Measurement{.Nb = series()}; });
  EXPECT_EQ(run["Nb"].flags & flag_few_bins, flag_few_bins);
}

TEST(Flags, OneBinGivesAMeanAndNoError) {
  Random random(1);
  const Estimate estimate = ar1_run(random, {1, 1, 100})["Nb"];
  EXPECT_TRUE(estimate.mean);
  EXPECT_FALSE(estimate.error);
  EXPECT_FALSE(estimate.tau_int);
  EXPECT_EQ(flag_names(estimate.flags), "few_bins");
}

TEST(Flags, UnconvergedWhenTheRunIsAFewTauLong) {
  EXPECT_GE(times_flagged(flag_unconverged, {1, 1000, 1, 200}, stationary), 95);
  EXPECT_GE(times_flagged(flag_unconverged, {1, 20, 10, 100}, stationary), 95);
  EXPECT_GE(times_flagged(flag_unconverged, {4, 100, 1, 100}, stationary), 95);
  // Many independent replicas give a sound error all the same.
  EXPECT_LE(times_flagged(flag_unconverged, {50, 20, 1, 100}, stationary), 2);
}

TEST(Flags, DriftForATransientOrARamp) {
  const auto transient = [](double z, auto, double sample) {
    return z - 8 * std::exp(-sample / 10);
  };
  EXPECT_GE(times_flagged(flag_drift, {1, 1000, 1, 0.5}, transient), 95);
  EXPECT_GE(times_flagged(flag_drift, {1, 100, 10, 1}, transient), 95);
  EXPECT_GE(times_flagged(flag_drift, {4, 20, 10, 1}, transient), 95);
  const auto ramp = [](double z, auto, double sample) { return z + sample / 100; };
  EXPECT_GE(times_flagged(flag_drift, {8, 100, 1, 0.5}, ramp), 95);
}

TEST(Flags, DriftInAnyObservableTaintsAllOthers) {
  Random random(1);
  const auto estimates = ar1_run(random, {16, 50, 4}, [](double z, auto, double sample) {
                           return Measurement{.Nb = z, .chi = std::exp(z) + sample / 50};
                         }).estimates({"Nb", "chi"});
  EXPECT_EQ(flag_names(estimates[0].flags), "drift");
}

TEST(Flags, ReplicasDisagreeWhenOneOrAllAreApart) {
  const auto one_apart = [](double z, std::uint64_t replica, auto) {
    return replica == 1 ? z + 1.2 : z;
  };
  EXPECT_GE(times_flagged(flag_replicas_disagree, {2, 100}, one_apart), 95);
  EXPECT_GE(times_flagged(flag_replicas_disagree, {60, 50}, one_apart), 95);
  const auto all_apart = [](double z, std::uint64_t replica, auto) {
    return replica % 2 == 0 ? z + 0.5 : z;
  };
  EXPECT_GE(times_flagged(flag_replicas_disagree, {16, 100}, all_apart), 95);
}

TEST(Flags, ReplicasStuckApartGetTheErrorOfTheirScatter) {
  synthetic::Run run;
  for (const double bonds : {10.0, 20.0}) {
    run.add_replica(100, 1, [&] { return Measurement{.Nb = bonds}; });
  }
  EXPECT_GE(run["Nb"].error.value(), 5);
  EXPECT_EQ(run["Nb"].flags & flag_replicas_disagree, flag_replicas_disagree);
}

/// 1,000 bins in which a winding loop of 10 bonds is seen `events` times.
synthetic::Run run_with_events(int events) {
  synthetic::Run run;
  int sample = 0;
  run.add_replica(1000, 3, [&] {
    const bool seen = ++sample % 100 == 50 && sample < 100 * events;
    return seen ? Measurement{.Nb = 10, .L1 = 10, .W = 1.0 / 3} : Measurement{};
  });
  return run;
}

TEST(Flags, WhatNeverHappenedHasNoError) {
  const auto estimates = run_with_events(0).estimates({"R", "dR_dx", "Ql", "dQl_dx"});
  for (const std::size_t k : {0, 1}) {
    EXPECT_EQ(estimates[k].mean, 0);
    EXPECT_EQ(flag_names(estimates[k].flags), "rare_events");
  }
  for (const std::size_t k : {2, 3}) {
    EXPECT_FALSE(estimates[k].mean);
    EXPECT_EQ(flag_names(estimates[k].flags), "undefined");
  }
  for (const Estimate& estimate : estimates) {
    EXPECT_FALSE(estimate.error || estimate.tau_int || estimate.slope_covariance);
  }
}

TEST(Flags, RoundingIsNotTakenForAnError) {
  Random random(1);
  const auto estimates = ar1_run(random, {3, 333, 7}, [](double z, auto...) {
                           return Measurement{.Nb = z, .L1 = 0.1, .W = 1.0 / 3};
                         }).estimates({"R", "dR_dx", "L1", "Ql", "dQl_dx"});
  for (const Estimate& estimate : estimates) {
    EXPECT_FALSE(estimate.error);
    EXPECT_EQ(flag_names(estimate.flags), "rare_events");
  }
}

TEST(Flags, FewEventsWidenTheErrorToThePoissonLimit) {
  const auto once = run_with_events(1).estimates({"R", "Ql"});
  EXPECT_EQ(flag_names(once[0].flags), "rare_events");
  // One event allows a mean count up to 3.30, at one standard deviation.
  EXPECT_NEAR((*once[0].mean + once[0].error.value()) / *once[0].mean, 3.30, 0.05);
  EXPECT_TRUE(once[1].mean);
  EXPECT_FALSE(once[1].error);

  EXPECT_EQ(flag_names(run_with_events(9)["R"].flags), "rare_events");
  EXPECT_EQ(run_with_events(30)["R"].flags, 0U);
}

}  // namespace
}  // namespace loopworm::synthetic
