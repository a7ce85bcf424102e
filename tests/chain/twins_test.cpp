#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <numeric>

#include "chain/engines.hpp"
#include "chain/engines/bond_chain.hpp"
#include "chain/engines/directed/lifted_walk.hpp"
#include "chain/engines/directed/site_kernels.hpp"
#include "chain/engines/directed/strand_worm.hpp"
#include "chain/engines/walk_chain.hpp"
#include "chain/plain_twins.hpp"
#include "chain/small_cells.hpp"

namespace loopworm::twins {
namespace {

void expect_same_bits(Chain& tuned, Chain&& plain, std::uint64_t samples) {
  Heartbeat heartbeat;
  for (std::int64_t bin_index = 0; bin_index < 3; ++bin_index) {
    ASSERT_EQ(tuned.run_bin({3, 4}, bin_index, samples, heartbeat).sums.values,
              plain.run_bin({3, 4}, bin_index, samples, heartbeat).sums.values);
    ASSERT_EQ(tuned.save(), plain.save());
  }
}

template <class Check>
void for_each_model(const char* algorithm, std::initializer_list<double> loop_weights,
                    std::initializer_list<int> sizes, Check check) {
  for (const std::string_view lattice : lattice_names()) {
    if (!built_in_lattice(lattice).is_trivalent()) continue;
    for (const double n : loop_weights) {
      for (const double x : {0.3, 0.48, 0.5, 0.53, 1.4}) {
        for (int L : sizes) {
          // About as many sites as on a classic lattice, and odd.
          if (!built_in_lattice(lattice).is_classic()) L = std::max(L / 2 | 1, 2);
          SCOPED_TRACE(testing::Message() << lattice << " n=" << n << " x=" << x << " L=" << L);
          check(ChainSettings{{lattice, algorithm, n, x, L}});
        }
      }
    }
  }
}

template <class Check>
void for_each_dispatch_target(Check check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Twins, StrandWorm) {
  for_each_model("directed", {0.4, 1, 1.5, 6}, {2, 4, 10}, [](const ChainSettings& settings) {
    expect_same_bits(*make_strand_worm(settings), BondChain<LegWorm>(settings), 40);
  });
}

TEST(Twins, StrandWormOnTreesOfShortBlocks) {
  for (const StrandLimits& limits :
       {StrandLimits{.tip = 4, .piece = 1, .merged_block = 0, .exchanged_block = 0},
        {.tip = 16, .piece = 7, .merged_block = 6, .exchanged_block = 12, .cached_bytes = 0},
        {.tip = 8, .piece = 3, .merged_block = 4, .narrow_labels = 2},
        {.tip = 8,
        .piece = 3,
        .merged_block = 4,
        .exchanged_block = 6,
        .narrow_labels = 3,
        .crowd = 1000,
        .cached_bytes = 0},
        {.narrow_labels = 1, .crowd = 1000}}) {
    for_each_model("directed", {0.4, 6}, {8}, [&](ChainSettings settings) {
      settings.distributions = true;
      expect_same_bits(*make_strand_worm(settings, limits), BondChain<LegWorm>(settings), 15);
    });
  }
}

TEST(Twins, StrandWormOnEveryDispatchTarget) {
  std::set<decltype(SiteKernels::find)> kernels;
  for_each_dispatch_target([&] {
    EXPECT_TRUE(kernels.insert(site_kernels().find).second);
    const ChainSettings settings = {{"hydrogen-peroxide", "directed", 1, 0.518, 36}};
    expect_same_bits(*make_strand_worm(settings), BondChain<LegWorm>(settings), 30);
  });
}

TEST(Twins, LiftedWalk) {
  for_each_model("directed", {0}, {2, 6, 40}, [](ChainSettings settings) {
    settings.spacing = 37;
    settings.time_series = settings.point.L == 6;
    expect_same_bits(*make_chain(settings), WalkChain<PlainLiftedWalk>(settings), 40);
  });
}

struct LiftedWalkOnBits : LiftedWalk {
  LiftedWalkOnBits(const Lattice& lattice, double x, const Walk& walk)
      : LiftedWalk(lattice, x, walk, true) {}
};

TEST(Twins, LiftedWalkOnBits) {
  const auto check = [](ChainSettings settings) {
    settings.spacing = 370;
    WalkChain<PlainLiftedWalk> plain(settings);
    Heartbeat heartbeat;
    plain.run_bin({1, 2}, 0, 10, heartbeat);
    WalkChain<LiftedWalkOnBits> tuned(settings);
    tuned.restore(plain.save());
    expect_same_bits(tuned, std::move(plain), 10);
  };
  for_each_model("directed", {0}, {2, 6, 40}, check);
  // Deep ghosts, and cells of more than one byte.
  for (const char* name : {"skew", "grid", "stalk"}) {
    for (const int L : {3, 8}) {
      SCOPED_TRACE(testing::Message() << name << " L=" << L);
      check({{exact::cell_named(name), "directed", 0, 0.7, L}});
    }
  }
}

TEST(Twins, BerrettiSokal) {
  for_each_model("worm", {0}, {2, 6}, [](const ChainSettings& settings) {
    expect_same_bits(*make_chain(settings), WalkChain<PlainBerrettiSokal>(settings), 2000);
  });
}

TEST(Twins, Worm) {
  for_each_model("worm", {0.4, 1, 3}, {2, 4}, [](const ChainSettings& settings) {
    expect_same_bits(*make_chain(settings), BondChain<PlainWorm>(settings), 15);
  });
  for_each_model("colored", {3}, {2, 4}, [](ChainSettings settings) {
    settings.recolor_every = 2;
    expect_same_bits(*make_chain(settings), BondChain<PlainWorm>(settings), 30);
  });
}

TEST(Twins, SiteKernelsOnEveryDispatchTarget) {
  for_each_dispatch_target([] {
    const SiteKernels kernels = site_kernels();
    for (std::size_t count = 0; count < 70; ++count) {
      std::vector<Site> padded(count + 2 * site_margin);
      std::iota(padded.begin(), padded.end(), 0);
      Site* const sites = padded.data() + site_margin;
      const std::vector<Site> forward(sites, sites + count);
      const std::vector<Site> backward(forward.rbegin(), forward.rend());

      for (const Site site : padded) {
        const auto position = std::find(sites, sites + count, site) - sites;
        EXPECT_EQ(kernels.find(sites, count, site),
                  position == std::ssize(forward) ? -1 : position);
      }
      for (const std::ptrdiff_t direction : {1, -1}) {
        std::vector<Site> copied(count + site_margin);
        kernels.copy(copied.data(), direction > 0 ? sites : sites + count - 1, count, direction);
        copied.resize(count);
        EXPECT_EQ(copied, direction > 0 ? forward : backward);
      }
      std::vector<Site> reversed = padded;
      kernels.reverse(reversed.data() + site_margin, count);
      std::reverse(sites, sites + count);
      EXPECT_EQ(reversed, padded);
    }
  });
}

}  // namespace
}  // namespace loopworm::twins
