// Holds the general engine to its plain twin: the same bits in every configuration and every sum.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <bit>
#include <set>
#include <vector>

#include "chain/engines/general/general_pace.hpp"
#include "general/plain_worm.hpp"
#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

/// The usual ones, and some that send even the shortest strands through trees and hash tables.
constexpr auto twin_limits = std::to_array<general::Limits>({
    {},
    {.tip = 1, .near = 0, .short_loop = 0, .piece = 1, .planes = 1, .cached_slots = 0},
    {.tip = 6, .near = 4, .short_loop = 3, .piece = 4, .planes = 1},
    {.tip = 24, .near = 9, .short_loop = 17, .piece = 11, .planes = 8},
    {.tip = 40, .near = 70, .short_loop = 6, .piece = 37, .cached_slots = 0},
});

/// Three bins of the twin, which any number of engines must repeat.
class TwinRun {
 public:
  TwinRun(const ChainSettings& settings, std::uint64_t samples)
      : settings_(settings), samples_(samples) {
    plain::Worm twin(settings);
    for (std::int64_t index = 0; index < 3; ++index) {
      bins_.push_back(twin.run_bin(key, index, samples));
      configurations_.push_back(twin.save());
    }
  }

  void expect_of_engine() const {
    for (const general::Limits& limits : twin_limits) {
      SCOPED_TRACE(testing::Message() << label(settings_.point) << " tip=" << limits.tip);
      const std::unique_ptr<Chain> engine = make_general_worm(settings_, limits);
      ASSERT_NO_FATAL_FAILURE(expect_bins(*engine, 0));
      // Restored strands are divided into arrays in another way.
      engine->restore(configurations_[1]);
      ASSERT_NO_FATAL_FAILURE(expect_bins(*engine, 2));
    }
  }

 private:
  static constexpr StreamKey key = {3, 4};

  void expect_bins(Chain& engine, std::size_t first) const {
    // A series has NaN where nothing is measured.
    using SampleBits = std::array<std::uint64_t, series_names.size()>;
    Heartbeat heartbeat;
    for (std::size_t index = first; index < bins_.size(); ++index) {
      SCOPED_TRACE(testing::Message() << "bin " << index);
      const Bin bin = engine.run_bin(key, static_cast<std::int64_t>(index), samples_, heartbeat);
      const Bin& plain = bins_[index];
      ASSERT_EQ(engine.save(), configurations_[index]);
      ASSERT_EQ(bin.sums.values.size(), plain.sums.values.size());
      for (std::size_t column = 0; column < plain.sums.values.size(); ++column) {
        ASSERT_EQ(bin.sums.values[column], plain.sums.values[column])
            << plain.sums.layout->names()[column];
      }
      ASSERT_EQ(bin.series.size(), plain.series.size());
      for (std::size_t i = 0; i < plain.series.size(); ++i) {
        ASSERT_EQ(std::bit_cast<SampleBits>(bin.series[i]),
                  std::bit_cast<SampleBits>(plain.series[i]));
      }
    }
  }

  ChainSettings settings_;
  std::uint64_t samples_;
  std::vector<Bin> bins_;
  std::vector<Configuration> configurations_;
};

/// With bins of about so many hits.
TwinRun twin_run(const ChainPoint& point, std::uint64_t hits = 1500) {
  const std::uint64_t spacing = point.n == 0 ? 37 : automatic;
  return {{.point = point, .spacing = spacing, .distributions = true},
          1 + hits / (point.n == 0 ? spacing : general_sample_hits(point))};
}

/// Equal and unequal legs, in the plane and in space. On a side of 2, two edges join the same
/// sites.
constexpr auto twin_boxes = std::to_array<Box>({{"square", {7, 7}},
                                                {"triangular", {2, 2}},
                                                {"hex", {3, 5}},
                                                {"cubic", {4, 4, 4}},
                                                {"fcc", {2, 2, 2}},
                                                {"diamond", {2, 2, 2}},
                                                {"motley", {3, 3}},
                                                {"motley-J", {4, 3}},
                                                {"triangular-J", {5, 5}},
                                                {"cubic-J", {2, 3, 7}}});

/// The x at which the strongest edges would give an empty site this flow.
double x_of_flow(const Box& box, double flow) {
  return std::min(flow / (lattice_named(box.lattice).mean_degree() - 1), 0.95);
}

TEST(GeneralTwin, Loops) {
  for (const Box& box : twin_boxes) {
    for (const double n : {0.4, 1.0, 1.5, 5.0}) {
      for (const double flow : {0.9, 1.5}) {
        twin_run(box.loops(n, x_of_flow(box, flow))).expect_of_engine();
      }
    }
    for (const auto& [n, u] : {std::pair(0.7, 0.0), {2.0, 0.3}, {1.2, 1.0}, {3.0, 2.5}}) {
      twin_run(box.loops(n, x_of_flow(box, 1.2), u)).expect_of_engine();
    }
  }
}

TEST(GeneralTwin, WalksAndTrails) {
  for (const Box& box : twin_boxes) {
    for (const double flow : {0.9, 1.7}) {
      for (const std::optional<double> u : {std::optional<double>(), {0.4}, {1.0}, {3.0}}) {
        twin_run(box.loops(0, x_of_flow(box, flow), u)).expect_of_engine();
      }
    }
  }
}

TEST(GeneralTwin, Spins) {
  for (const Box& box : twin_boxes) {
    for (const auto& [n, flow] : {std::pair(0.5, 1.3), {1.5, 0.7}, {3.0, 1.5}, {20.0, 1.6}}) {
      twin_run(box.spins(n, x_of_flow(box, flow))).expect_of_engine();
    }
  }
}

TEST(GeneralTwin, SitesWithManyPassages) {
  for (const Box& box : {Box{"legs36", {2, 2}}, Box{"legs81-J", {2, 2}}, Box{"legs225", {2, 2}}}) {
    twin_run(box.loops(1, x_of_flow(box, 1.2))).expect_of_engine();
    twin_run(box.loops(3, x_of_flow(box, 9))).expect_of_engine();
    twin_run(box.loops(0.8, x_of_flow(box, 3), 1)).expect_of_engine();
    twin_run(box.loops(0, x_of_flow(box, 3), 1)).expect_of_engine();
    twin_run(box.spins(2, x_of_flow(box, 8))).expect_of_engine();
  }
  // Over 64 lines a site.
  twin_run(Box{"square", {2, 2}}.spins(3, 14), 6000).expect_of_engine();
  twin_run(Box{"square-J", {2, 2}}.spins(1.5, 40), 6000).expect_of_engine();
}

TEST(GeneralTwin, SitesWhereOnlyWeakLegsAreFree) {
  const Box chains = {"chains-J", {4, 4}};
  twin_run(chains.loops(1.5, 0.8, 12), 8000).expect_of_engine();
  twin_run(chains.loops(0, 0.8, 20), 8000).expect_of_engine();
}

TEST(GeneralTwin, DensePhaseWithStrandsBeyondTheUsualTip) {
  const Box cubic = {"cubic", {16, 16, 16}};
  twin_run(cubic.loops(0.5, 0.6), 10'000).expect_of_engine();
  twin_run(cubic.loops(0, 0.5), 10'000).expect_of_engine();
  twin_run(Box{"square", {48, 48}}.spins(2, 1.5), 10'000).expect_of_engine();
}

TEST(GeneralTwin, RunsOfGrowthBeyondOneStretch) {
  // With so many sites and legs, the head takes hundreds of steps before it meets anything.
  const Box wide = {"legs225", {180, 180}};
  for (const double n : {0.0, 1.3}) {
    TwinRun({.point = wide.loops(n, x_of_flow(wide, 1.001)), .spacing = n == 0 ? 400U : 4U}, 15)
        .expect_of_engine();
  }
}

TEST(GeneralTwin, FixedSpacingAndTimeSeries) {
  for (const Box& box : {Box{"kagome", {3, 3}}, Box{"cubic-J", {3, 3, 3}}}) {
    const double x = x_of_flow(box, 1.3);
    for (const ChainPoint& point : {box.loops(0, x), box.loops(1, x), box.spins(2, x)}) {
      for (const std::uint64_t spacing : {1, 5}) {
        TwinRun({.point = point, .spacing = spacing, .time_series = true}, 12).expect_of_engine();
      }
    }
  }
}

TEST(GeneralTwin, WalkBinsOfOneHit) {
  // A jammed walk's next entry has no weight, so the bin must go on.
  for (const double x : {1.0, 2.0, 5.0}) {
    TwinRun({.point = Box{"square", {3, 3}}.loops(0, x), .spacing = 1}, 1).expect_of_engine();
  }
}

TEST(GeneralTwin, OnEveryDispatchTarget) {
  const std::array runs = {twin_run(Box{"cubic", {6, 6, 6}}.loops(1.3, 0.3), 5000),
                           twin_run(Box{"square-J", {12, 12}}.spins(3, 0.7), 5000),
                           twin_run(Box{"triangular", {9, 9}}.loops(0, 0.3, 0.5))};
  std::set<decltype(general::PassageKernels::find)> kernels;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_TRUE(kernels.insert(general::passage_kernels().find).second);
    for (const TwinRun& run : runs) run.expect_of_engine();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace loopworm::reference
