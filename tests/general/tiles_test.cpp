// The general engine's warm start.
#include "chain/engines/general/tiles.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <utility>
#include <vector>

#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/saved_strands.hpp"
#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

/// The index of the first site of each copy of a loop on 4 × 4 squares, given by its exits.
std::vector<std::uint32_t> starts_of_copies(int L, std::uint8_t start, const Configuration& exits) {
  const loopworm::Torus small(lattice_named("square"), 4);
  const loopworm::Torus large(lattice_named("square"), L);
  Configuration bytes = {saved_strands, start, static_cast<std::uint8_t>(exits.size())};
  for (const std::uint8_t exit : exits) bytes.push_back(exit);
  std::vector<std::uint32_t> starts;
  general::for_each_saved_strand(small, bytes, saved_strands, [&](auto loop) {
    general::for_each_copy(small, large, loop, [&](auto copy) {
      starts.push_back(large.index_of(copy.front().site()));
      ASSERT_EQ(copy.size(), loop.size());
      for (std::size_t i = 0; i < copy.size(); ++i) {
        EXPECT_EQ(copy[i], general::Passage(copy[i].site(), loop[i].rank(), loop[i].entry(),
                                            loop[i].exit()));
        EXPECT_EQ(large.neighbor(copy[i].site(), copy[i].exit()),
                  copy[(i + 1) % copy.size()].site());
      }
    });
  });
  return starts;
}

TEST(Tiles, HoldEachLoopThatNeitherWindsNorEntersTheGap) {
  using Starts = std::vector<std::uint32_t>;
  // The legs lead west, south, north and east. The second passage has rank 2.
  const Configuration square = {3, 2 * 4 + 2, 0, 1};
  EXPECT_EQ(starts_of_copies(8, 0, square), (Starts{0, 4, 32, 36}));
  EXPECT_EQ(starts_of_copies(9, 0, square), (Starts{0, 4, 36, 40}));
  EXPECT_EQ(starts_of_copies(8, 3, square), (Starts{3, 7, 35, 39}));
  EXPECT_EQ(starts_of_copies(9, 3, square), (Starts{3, 39}));
  EXPECT_EQ(starts_of_copies(9, 0, {0, 1, 3, 2}), Starts{40});
  EXPECT_EQ(starts_of_copies(8, 0, {3, 3, 3, 3}), Starts{});
}

TEST(Tiles, ServeLoopsAndSpinsFrom200000Sites) {
  EXPECT_FALSE(tile_of(Box{"cubic", {58, 58, 58}}.loops(1, 0.2)));
  EXPECT_FALSE(tile_of(Box{"cubic", {59, 59, 59}}.loops(0, 0.2)));
  EXPECT_EQ(tile_of(Box{"cubic", {59, 59, 59}}.spins(2, 0.2)),
            (Box{"cubic", {29, 29, 29}}.spins(2, 0.2)));
  // The flips of an antiferromagnet need an even side.
  EXPECT_EQ(tile_of(Box{"stripes-J", {450, 450}}.loops(1, 0.2)).value().L, 224);
}

/// The mean and the variance of the bonds, for each site.
std::pair<double, double> bonds_in_equilibrium(const ChainPoint& point) {
  const std::unique_ptr<Chain> chain = make_general_worm({point, automatic});
  Heartbeat heartbeat;
  chain->run_bin({5, 6}, -1, 1000, heartbeat);
  const Sums sums = chain->run_bin({5, 6}, 0, 3000, heartbeat).sums;
  const double mean = sums.mean("dNb");
  return {(sums["Nb_origin"] + mean) / point.sites(),
          (sums.mean("dNb2") - mean * mean) / point.sites()};
}

TEST(SlowTiles, GiveTheDensityOfEquilibrium) {
  // Correlations are short here, so a small torus that starts empty has the same density. An odd L
  // leaves a gap, and loses some of the loops that cross a face: at most three layers on each axis.
  for (const auto& [point, small_L] : {std::pair(Box{"cubic", {60, 60, 60}}.spins(10, 0.2), 12),
                                       {Box{"square-J", {449, 449}}.spins(3, 0.4), 32},
                                       {Box{"kagome", {260, 260}}.loops(8, 0.6, 0.5), 20}}) {
    SCOPED_TRACE(label(point));
    const std::unique_ptr<Chain> chain = make_chain({point, automatic});
    Heartbeat heartbeat;
    chain->warm_start({1, 2}, heartbeat);
    const loopworm::Torus torus(point.lattice, point.L);
    const Configuration bytes = chain->save();
    general::check_saved_strands(point, torus, bytes);
    double density = 0;
    general::for_each_saved_strand(torus, bytes, saved_strands, [&](auto loop) {
      density += static_cast<double>(loop.size()) / torus.sites();
    });

    ChainPoint small = point;
    small.L = small_L;
    const auto [mean, variance] = bonds_in_equilibrium(small);
    const double scatter = std::sqrt(variance / tile_of(point).value().sites());
    const double gap = point.L % 2 * 3.0 * point.lattice.dimension() / point.L;
    const double tolerance = sampling::allowed_errors * scatter + gap * mean;
    EXPECT_NEAR(density, mean, tolerance);
    EXPECT_LT(tolerance, 0.1 * mean);
  }
}

}  // namespace
}  // namespace loopworm::reference
