// The general engine's containers against plain ones, at sizes that its twin does not reach.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <stdexcept>
#include <vector>

#include "chain/engines/general/displacement.hpp"
#include "chain/engines/general/occupancy.hpp"
#include "chain/engines/general/piece_trees.hpp"
#include "general/cells.hpp"
#include "random/generator.hpp"

namespace loopworm::general {
namespace {

using reference::lattice_named;
using Route = std::vector<Passage>;

/// A random walk from a tail, which takes one of its first `ways` legs at each site. The ranks
/// count its steps.
Route random_route(const Torus& torus, unsigned length, unsigned ways, Generator& random) {
  Route route;
  Site site = torus.site_at(static_cast<std::uint32_t>(random.below(torus.sites())));
  for (Leg entry = no_leg; route.size() < length;) {
    const auto exit = static_cast<Leg>(random.below(std::min(ways, torus.degree(site))));
    route.emplace_back(site, static_cast<unsigned>(route.size()), entry, exit);
    entry = torus.link(site, exit).arrival;
    site = torus.neighbor(site, exit);
  }
  return route;
}

Shift doubled_shift_by_steps(const Torus& torus, std::span<const Passage> route) {
  const auto offset = [&](Site site, Leg leg) {
    return leg == no_leg ? Shift{} : Shift{torus.link(site, leg).offset};
  };
  Shift sum;
  for (const Passage passage : route) {
    sum += offset(passage.site(), passage.exit()) + -offset(passage.site(), passage.entry());
  }
  return sum;
}

TEST(Displacement, IsTheSumOfTheStepsHoweverFewItLooksAt) {
  Generator random({2012, 0}, 0);
  std::set<std::uint32_t> strides;
  for (const char* name : {"square", "motley", "legs36", "cubic", "pyrochlore"}) {
    for (const int L : {4, 7, 8, 9, 25, 300}) {
      const UnitCell& cell = lattice_named(name);
      const Torus torus(cell.with_aspect({2, 1, 1}), cell.dimension() == 3 ? std::min(L, 40) : L);
      strides.insert(torus.stride());
      // With one way the route is as straight as it can be.
      for (const unsigned ways : {1U, 2U, max_degree}) {
        const Route route = random_route(torus, 700, ways, random);
        for (int trial = 0; trial < 20; ++trial) {
          const auto part = std::span(route).subspan(trial == 0 ? 0 : random.below(300),
                                                     trial < 4 ? 3 - trial : random.below(400));
          ASSERT_EQ(doubled_shift(torus, part), doubled_shift_by_steps(torus, part))
              << name << " L=" << L;
        }
      }
    }
  }
  EXPECT_LT(*strides.begin(), 3U);
  EXPECT_EQ(*strides.rbegin(), 128U);
}

TEST(Displacement, GivesWindingsWithTheirSigns) {
  const Torus torus(lattice_named("cubic").with_aspect({1, 2, 3}), 5);
  EXPECT_EQ(winding_of(torus, {{-20, 20, 90}}), (Coordinates{-2, 1, 3}));
  EXPECT_EQ(winding_of(torus, {}), Coordinates{});
}

TEST(Occupancy, ResolvesEveryStepToItsNeighbour) {
  for (const char* name : {"motley", "legs81-J", "fcc"}) {
    for (const int L : {2, 3, 6}) {
      const Torus torus(lattice_named(name), L);
      const Occupancy occupancy(torus);
      for (std::uint32_t index = 0; index < torus.sites(); ++index) {
        const Site site = torus.site_at(index);
        for (Leg leg = 0; leg < torus.degree(site); ++leg) {
          ASSERT_EQ(occupancy.resolved(site + torus.step(torus.kind_of(site), leg)),
                    torus.neighbor(site, leg));
        }
      }
    }
  }
}

TEST(Occupancy, IsASetOfRanks) {
  const Torus torus(lattice_named("square"), 3);
  const Site site = torus.site_at(4);
  Occupancy occupancy(torus);
  std::set<unsigned> ranks;
  Generator random({2012, 0}, 0);
  for (const std::size_t goal : {200, 0, 9, 0, 70, 3, 8, 0}) {
    while (ranks.size() != goal) {
      if (!ranks.empty() && random.uniform() < (ranks.size() < goal ? 0.3 : 0.7)) {
        const auto taken = std::next(ranks.begin(), static_cast<int>(random.below(ranks.size())));
        occupancy.release(site, *taken);
        ranks.erase(taken);
      } else if (random.below(4) == 0) {
        const auto rank = static_cast<unsigned>(random.below(2 * goal + 10));
        ASSERT_EQ(occupancy.take(site, rank), ranks.insert(rank).second);
      } else {
        unsigned lowest = 0;
        while (!ranks.insert(lowest).second) ++lowest;
        ASSERT_EQ(occupancy.take_lowest(site), lowest);
      }
      ASSERT_EQ(occupancy.count(site), ranks.size());
      unsigned number = 0;
      for (const unsigned rank : ranks) ASSERT_EQ(occupancy.rank_at(site, number++), rank);
      // The byte decides how the head draws, so it must follow from the ranks alone.
      ASSERT_EQ(occupancy[site] == crowded, !ranks.empty() && *ranks.rbegin() >= direct_ranks);
    }
  }
  EXPECT_EQ(occupancy[site], vacant);
}

TEST(Occupancy, SaysWhenASiteRunsOutOfRanks) {
  const Torus torus(lattice_named("square"), 3);
  const Site site = torus.site_at(0);
  Occupancy occupancy(torus);
  for (unsigned rank = 0; rank + 1 < most_ranks; ++rank) occupancy.take(site, rank);
  EXPECT_EQ(occupancy.take_lowest(site), most_ranks - 1);
  EXPECT_THROW(occupancy.take_lowest(site), std::length_error);
}

TEST(Pages, NeverOverlapAndAreUsedAgain) {
  struct Room {
    Address start;
    std::uint32_t length;
    bool is_page;
  };
  Pages pages;
  std::vector<Room> rooms;
  std::size_t end = 0;
  for (int round = 0; round < 2; ++round) {
    Generator random({2012, 0}, 0);
    // Enough for several huge pages.
    for (Site number = 0; number < 8000; ++number) {
      const auto length = static_cast<std::uint32_t>(2 + random.below(page_size - 1));
      const Room room = number % 3 == 0 ? Room{pages.take_page() * page_size, page_size, true}
                                        : Room{pages.take_block(length), length, false};
      std::fill_n(pages.at(room.start), room.length, Passage(number, 0, 0, 0));
      rooms.push_back(room);
    }
    for (Site number = 0; number < rooms.size(); ++number) {
      const auto [start, length, is_page] = rooms[number];
      ASSERT_NE(start, 0U) << "that is the tip's address";
      for (Address address = start; address < start + length; ++address) {
        ASSERT_EQ(pages.at(address)->site(), number);
        ASSERT_EQ(pages.holds_piece(address), is_page);
        ASSERT_TRUE(is_page || pages.block_of(address) == start);
      }
      is_page ? pages.free_page(start / page_size) : pages.free_block(start, length);
    }
    rooms.clear();
    if (round == 0) end = pages.end();
  }
  EXPECT_GT(end, 1U << 19U);
  EXPECT_EQ(pages.end(), end);
}

/// A long route as a tree and as a vector, which undergo the same operations.
class TreeOfPieces : public testing::TestWithParam<std::uint32_t> {
 protected:
  void reverse(Tree part, Route::iterator begin, Route::iterator end) {
    trees.reverse(part);
    std::reverse(begin, end);
    std::transform(begin, end, begin, [](Passage passage) { return passage.reversed(); });
  }

  void expect_same(Tree part, std::span<const Passage> expected) {
    Route found;
    trees.for_each(part, [&](Passage passage) { found.push_back(passage); });
    ASSERT_TRUE(std::ranges::equal(found, expected));
    ASSERT_EQ(trees.length(part), expected.size());
    ASSERT_EQ(trees.shift(part), doubled_shift_by_steps(torus, expected));
    if (expected.empty()) return;
    ASSERT_EQ(trees.first(part), expected.front());
    ASSERT_EQ(trees.root_of(piece_of(expected[random.below(expected.size())])), part);
  }

  [[nodiscard]] Tree piece_of(Passage passage) const { return addresses[passage] / page_size; }

  Generator random{{2012, 0}, 0};
  const Torus torus{lattice_named("kagome"), 40};
  Pages pages;
  Addresses addresses{torus.slots(), 2};
  PieceTrees trees{torus, pages, addresses, GetParam()};
  Route route = random_route(torus, 3000, 3, random);
  Tree tree = trees.append(0, route);
};

TEST_P(TreeOfPieces, IsCutTurnedAndJoinedLikeAVector) {
  for (int round = 0; round < 300; ++round) {
    const auto seam = route.begin() + static_cast<int>(random.below(route.size()));
    const Tree piece = piece_of(*seam);
    const auto [front, back] = trees.detach(piece);
    const auto start = seam - trees.position_of(piece, *seam);
    const auto end = start + trees.length(piece);
    // Looking at a tree pays reversals that it owes, so most rounds do not.
    if (round % 7 == 0) {
      ASSERT_NO_FATAL_FAILURE(expect_same(front, {route.begin(), start}));
      ASSERT_NO_FATAL_FAILURE(expect_same(piece, {start, end}));
      ASSERT_NO_FATAL_FAILURE(expect_same(back, {end, route.end()}));
    }

    // What came before the seam leaves for the tip, and is traded back in.
    Route passages(seam - route.begin());
    const std::span<Passage> removed = std::span(passages).last(seam - start);
    ASSERT_EQ(trees.unload(front, passages.data()), removed.data());
    ASSERT_EQ(trees.trade_front(piece, removed, {}, seam->entry()), piece);
    ASSERT_TRUE(std::equal(passages.begin(), passages.end(), route.begin()));
    ASSERT_TRUE(std::ranges::all_of(passages, [&](Passage one) { return addresses[one] == 0; }));
    const Tree traded = trees.trade_front(piece, {}, passages, seam->entry());

    if (random.below(2) == 0) {
      tree = trees.join(traded, back);
    } else {
      reverse(traded, route.begin(), end);
      reverse(back, end, route.end());
      std::rotate(route.begin(), end, route.end());
      tree = trees.join(back, traded);
    }
    ASSERT_EQ(trees.last_piece(tree), piece_of(route.back()));
  }
  expect_same(tree, route);

  std::set<Tree> pieces;
  for (const Passage passage : route) pieces.insert(piece_of(passage));
  EXPECT_LE(pieces.size() * GetParam(), 3 * route.size()) << "the strand has crumbled";
}

INSTANTIATE_TEST_SUITE_P(OfLength, TreeOfPieces, testing::Values(1, 5, page_size));

}  // namespace
}  // namespace loopworm::general
