// What every engine promises the layers above it.
#include <gtest/gtest.h>

#include <cmath>

#include "campaign/replica.hpp"
#include "chain/configuration.hpp"
#include "chain/engines.hpp"
#include "chain/engines/general/general_pace.hpp"
#include "chain/sampling.hpp"

namespace loopworm {
namespace {

std::vector<ChainSettings> one_of_each_engine() {
  std::vector<ChainSettings> all;
  for (const std::string_view lattice : lattice_names()) {
    for (const std::string_view algorithm : algorithm_names()) {
      for (const auto& [n, x] : {std::pair{0.0, 0.52}, {1, 0.55}, {2, 0.5}, {1.5, 1.3}}) {
        const ChainPoint point = {lattice, std::string(algorithm), n, x,
                                  built_in_lattice(lattice).is_classic() ? 6 : 3};
        if (range_problem(point)) continue;
        all.push_back(sampling::default_settings(point));
        if (algorithm != "directed" || !uses_recolor_every(point)) continue;
        all.push_back(all.back());
        all.back().recolor_every = 5;
      }
    }
  }
  const UnitCell layers(
      {"layers", 3, {{0, 0, {1, 0, 0}}, {0, 0, {0, 1, 0}}, {0, 0, {0, 0, 1}, 0.3}}});
  for (const UnitCell& cell : {built_in_lattice("honeycomb"), built_in_lattice("fcc"), layers}) {
    ChainPoint spins = {cell, "directed", 7, 0.4, 4};
    spins.model = ModelKind::spin;
    all.push_back(sampling::default_settings(spins));
  }
  for (const double n : {0.0, 1.0})
    all.push_back(sampling::default_settings({layers, "directed", n, 0.3, 4}));
  return all;
}

TEST(Chain, ContinuesFromASavedConfigurationBitForBit) {
  Heartbeat heartbeat;
  for (const ChainSettings& settings : one_of_each_engine()) {
    SCOPED_TRACE(describe(settings.point));
    const auto unbroken = make_chain(settings);
    const auto resumed = make_chain(settings);
    unbroken->run_bin({1, 2}, -1, 7, heartbeat);
    resumed->run_bin({5, 6}, 3, 2, heartbeat);
    resumed->restore(unbroken->save());
    EXPECT_EQ(resumed->run_bin({1, 2}, 0, 7, heartbeat).sums,
              unbroken->run_bin({1, 2}, 0, 7, heartbeat).sums);
    EXPECT_EQ(resumed->save(), unbroken->save());
  }
}

TEST(Chain, CanBeInterruptedInALongBinAndRestored) {
  struct Stop {};
  Heartbeat quiet;
  for (const ChainSettings& settings : one_of_each_engine()) {
    SCOPED_TRACE(describe(settings.point));
    const auto chain = make_chain(settings);
    const Configuration start = chain->save();
    const Sums expected = chain->run_bin({1, 2}, 0, 3, quiet).sums;
    Heartbeat stopping([] { throw Stop(); });
    EXPECT_THROW(chain->run_bin({1, 2}, 1, 1'000'000'000, stopping), Stop);
    chain->restore(start);
    EXPECT_EQ(chain->run_bin({1, 2}, 0, 3, quiet).sums, expected);
  }
}

TEST(Chain, FillsTheColumnsThatItsPartMakesRoomFor) {
  Heartbeat heartbeat;
  for (const ChainSettings& settings : one_of_each_engine()) {
    const Sums sums = make_chain(settings)->run_bin({1, 2}, 0, 30, heartbeat).sums;
    EXPECT_EQ(sums.layout->names(), columns_of(settings)) << describe(settings.point);
    for (const Observable& observable : observables_for(*sums.layout)) {
      if (observable.name != "chi" && observable.name != "T" && observable.name != "Nb") continue;
      EXPECT_GT(observable.value(sums, model_of(settings.point)), 0)
          << describe(settings.point) << " " << observable.name;
    }
  }
}

TEST(Chain, ACheckpointKeepsTheCountThatASurveyChose) {
  const ChainSettings settings = {{"star", "worm", 1, 0.6, 4}, automatic};
  Heartbeat heartbeat;
  const auto chain = make_chain(settings);
  const double returns = chain->run_bin({1, 2}, 0, 1, heartbeat).sums["updates"];
  const Configuration saved = chain->save();
  const auto [count, bytes] = decode_counted(saved);
  EXPECT_EQ(count, returns);
  chain->restore(encode_counted(count + 5, bytes));
  EXPECT_EQ(chain->run_bin({1, 2}, 1, 1, heartbeat).sums["updates"], returns + 5);
}

TEST(Chain, ItsTimeSeriesAddsUpToItsSums) {
  Heartbeat heartbeat;
  for (ChainSettings settings : one_of_each_engine()) {
    SCOPED_TRACE(describe(settings.point));
    settings.spacing = 1;
    settings.time_series = true;
    const Bin bin = make_chain(settings)->run_bin({1, 2}, 0, 50, heartbeat);
    ASSERT_EQ(bin.series.size(), 50);
    EXPECT_EQ(std::isnan(bin.series[0][2]), (measures_of(settings) & measures_loops) == 0);
    // The general engine's walk pauses only between its runs.
    if (settings.point.n == 0 && needs_general_engine(settings.point)) continue;
    // A walk counts its length before each hit, and starts at 0.
    double bonds = settings.point.n == 0 ? -bin.series.back()[0] : 0;
    for (const SeriesSample& sample : bin.series) bonds += sample[0];
    const Sums& sums = bin.sums;
    EXPECT_NEAR(bonds / 50,
                sums.has("bonds") ? sums.mean("bonds") : sums["Nb_origin"] + sums.mean("dNb"),
                1e-9);
  }
}

TEST(Chain, SurvivesExtremeWeights) {
  Heartbeat heartbeat;
  for (const double n : {0.0, 1e-300, 1.0, 1e6}) {
    // Far above x_c a worm needs about 1/n attempts to close, so tiny n stays below.
    for (const double x : {1e-300, 0.5, n < 1 ? 0.9 : 1e3}) {
      for (const int L : {2, 1024}) {
        const ChainSettings settings =
            sampling::default_settings({"honeycomb", "directed", n, x, L});
        EXPECT_GT(default_burn_in(settings), 0);
        EXPECT_TRUE(std::isfinite(seconds_per_sample(settings)));
        if (L > 2) continue;
        const Sums sums = make_chain(settings)->run_bin({1, 2}, 0, 5, heartbeat).sums;
        for (const double value : sums.values) EXPECT_TRUE(std::isfinite(value));
      }
    }
  }
}

TEST(Engines, WarnWhereAChainStaysInOneSector) {
  EXPECT_EQ(caveat_of({"honeycomb", "plaquette", 1, 0.5, 16}), "");
  EXPECT_NE(caveat_of({"honeycomb", "plaquette", 1, 0.5, 18}), "");
  EXPECT_NE(caveat_of({"star", "plaquette", 1, 0.5, 4}), "");
  EXPECT_NE(caveat_of({"honeycomb", "plaquette-local", 1, 0.5, 2}), "");
  EXPECT_EQ(caveat_of({"honeycomb", "directed", 1, 0.5, 1024}), "");
}

TEST(Configuration, KeepsItsDocumentedBytes) {
  const Lattice cube(built_in_lattice("hydrogen-peroxide"), 2);
  const auto trail = [&](std::initializer_list<std::uint32_t> indices) {
    Trail sites;
    for (const std::uint32_t index : indices) sites.push_back(cube.site_at(index));
    return sites;
  };
  // Sites 0, 1, 3, 2 follow the legs 0, 1, 0, 1; sites 4, 5, 7, 6 likewise.
  const Configuration two_faces = {1, 0, 12, 0b010, 4, 12, 0b010};
  EXPECT_EQ(encode_loops(cube, {trail({7, 5, 4, 6}), trail({3, 2, 0, 1})}), two_faces);
  EXPECT_EQ(decode_loops(cube, two_faces), (std::vector{trail({0, 1, 3, 2}), trail({4, 5, 7, 6})}));
  EXPECT_EQ(encode_walk(cube, {trail({0, 4, 6}), true}), (Configuration{2, 1, 0, 8, 0b1}));

  for (const Configuration& bad : {Configuration{},
                                   {2, 0, 0, 0},
                                   {1, 0, 12},
                                   {1, 0, 9, 0b10},
                                   {1, 8, 12, 0b010},
                                   {1, 0, 12, 0b010, 0, 12, 0b010}}) {
    EXPECT_THROW(decode_loops(cube, bad), InvalidConfiguration);
  }
}

}  // namespace
}  // namespace loopworm
