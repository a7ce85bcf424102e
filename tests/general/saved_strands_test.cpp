// The saved forms 5 and 6, against bytes worked out from their description.
#include "chain/engines/general/saved_strands.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "general/trials.hpp"
#include "random/generator.hpp"

namespace loopworm::reference {
namespace {

using general::Passage;
using Passages = std::vector<Passage>;

/// On 16 × 16 squares, where a site's index is x + 16 y.
class SavedStrands : public testing::Test {
 protected:
  enum Way : std::uint8_t { west, south, north, east };

  [[nodiscard]] Passage at(std::uint32_t index, unsigned rank, Leg entry, Leg exit) const {
    return {torus.site_at(index), rank, entry, exit};
  }

  [[nodiscard]] std::vector<Passages> decoded(const Configuration& bytes, SavedForm form) const {
    std::vector<Passages> strands;
    general::for_each_saved_strand(torus, bytes, form, [&](std::span<const Passage> strand) {
      strands.emplace_back(strand.begin(), strand.end());
    });
    return strands;
  }

  static std::unique_ptr<Chain> chain_of(const ChainPoint& point) {
    return make_general_worm({.point = point, .spacing = 20});
  }

  /// A refusal also leaves the chain as it was.
  static void expect_refusal(const ChainPoint& point, const Configuration& bytes,
                             const std::string& cause) {
    const std::unique_ptr<Chain> chain = chain_of(point);
    Heartbeat heartbeat;
    chain->run_bin({1, 2}, 0, 10, heartbeat);
    const Configuration before = chain->save();
    EXPECT_THAT([&] { chain->restore(bytes); },
                testing::ThrowsMessage<InvalidConfiguration>(testing::EndsWith(cause)))
        << testing::PrintToString(bytes);
    EXPECT_EQ(chain->save(), before);
  }

  const Box box = {"square", {16, 16}};
  const ChainPoint loops = box.loops(1.5, 0.4);
  const ChainPoint walk = box.loops(0, 0.4);
  const ChainPoint trail = box.loops(0, 0.4, 1);
  const ChainPoint spins = box.spins(2, 0.4);
  const loopworm::Torus torus{loops.lattice, loops.L};
};

TEST_F(SavedStrands, LoopsHaveTheirDocumentedBytes) {
  // Two lines on one edge, a square that touches them, and one across the corner of the box.
  const Passages pair = {at(130, 40, east, east), at(131, 0, west, west)};
  const Passages square = {at(131, 1, north, east), at(132, 0, west, north),
                           at(148, 0, south, west), at(147, 0, east, south)};
  const Passages corner = {at(0, 0, west, south), at(240, 0, north, west), at(255, 0, east, north),
                           at(15, 0, south, east)};
  // clang-format off
  const Configuration bytes = {5,
      0,          4,   south, west, north, east,
      0x82, 0x01, 2,   0x80 | (40 * 4 + east - 128), 0x01, west,
      0x83, 0x01, 4,   4 + east, north, west, south};
  // clang-format on
  EXPECT_EQ(decoded(bytes, saved_strands), (std::vector{corner, pair, square}));

  // Neither the order of the loops, nor where they start, nor how they are kept makes a difference.
  for (const general::Limits& limits : {general::Limits{}, {.short_loop = 0, .piece = 3}}) {
    general::Strands strands(torus, limits);
    for (Passages loop : {square, corner, pair}) {
      std::rotate(loop.begin(), loop.end() - 1, loop.end());
      strands.add_loop(loop);
    }
    EXPECT_EQ(strands.save_loops(), bytes);
  }
}

TEST_F(SavedStrands, AWalkHasItsDocumentedBytes) {
  // It crosses itself at site 201.
  const Passages path = {at(200, 0, general::no_leg, east), at(201, 0, west, east),
                         at(202, 0, west, north),           at(218, 0, south, west),
                         at(217, 0, east, south),           at(201, 1, north, south)};
  const Configuration bytes = {6, 0xC8, 0x01, 6, east, east, north, west, south, 4 + south};
  EXPECT_EQ(decoded(bytes, saved_path), std::vector<Passages>{path});
  for (const general::Limits& limits : {general::Limits{}, {.piece = 2}}) {
    general::Strands strands(torus, limits);
    strands.set_path(path);
    EXPECT_EQ(strands.save_path(), bytes);
  }
}

TEST_F(SavedStrands, AnEmptyLatticeIsOneByte) {
  EXPECT_EQ(chain_of(loops)->save(), Configuration{5});
  EXPECT_EQ(chain_of(spins)->save(), Configuration{5});
  EXPECT_EQ(chain_of(walk)->save(), Configuration{6});
}

TEST_F(SavedStrands, DamageIsRefusedWithItsCause) {
  expect_refusal(loops, {}, "is cut short");
  expect_refusal(loops, {5, 0}, "is cut short");
  expect_refusal(loops, {5, 0, 4, east, north, west}, "is cut short");
  expect_refusal(loops, {5, 0, 4, east, north, west, 0x80}, "is cut short");
  expect_refusal(loops, {5, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F, east}, "is cut short");
  expect_refusal(loops, {5, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0},
                 "holds an overlong number");
  expect_refusal(loops, {1}, "belongs to another kind of chain");
  expect_refusal(loops, {6}, "belongs to another kind of chain");
  expect_refusal(walk, {5}, "belongs to another kind of chain");
  expect_refusal(loops, {5, 0x80, 0x02, 4, east, north, west, south}, "exceeds the lattice");
  expect_refusal(loops, {5, 0, 0}, "exceeds the lattice");
  // The rank 65,536.
  expect_refusal(spins, {5, 0, 2, 0x80 | east, 0x80, 0x10, west}, "exceeds the lattice");
  expect_refusal(loops, {5, 0, 4, east, north, west, north}, "holds an open loop");
  expect_refusal(walk, {6, 0, 1, east, 40, 1, east}, "holds more than one walk");
  expect_refusal(spins, {5, 0, 2, east, west, 0, 2, north, south}, "holds a passage twice");
  expect_refusal(spins, {5, 0, 2, 40 + east, west, 0, 2, 40 + north, south},
                 "holds a passage twice");
}

TEST_F(SavedStrands, AConfigurationNeedsAWeightAtItsPoint) {
  const auto expect_only_first = [](const ChainPoint& with, const ChainPoint& without,
                                    const Configuration& bytes, const std::string& cause) {
    const std::unique_ptr<Chain> chain = chain_of(with);
    chain->restore(bytes);
    EXPECT_EQ(chain->save(), bytes);
    expect_refusal(without, bytes, cause);
  };
  expect_only_first(spins, loops, {5, 0, 2, east, west}, "uses an edge twice");
  expect_only_first(loops, box.loops(1.5, 0.4, 0),
                    {5, 0, 4, east, north, west, south, 17, 4, 4 + east, north, west, south},
                    "visits a site twice");
  expect_only_first(trail, walk, {6, 0, 5, east, north, west, south, 4 + west},
                    "visits a site twice");
  expect_refusal(trail, {6, 0, 2, east, west}, "uses an edge twice");
}

TEST_F(SavedStrands, AChainRunsOnFromWhateverItAccepts) {
  const Box small = {"motley-J", {2, 2}};
  Generator random({2012, 0}, 0);
  Heartbeat heartbeat;
  for (const ChainPoint& point : {small.loops(0, 0.8, 1), small.loops(2, 0.8), small.spins(2, 1)}) {
    const std::unique_ptr<Chain> chain = chain_of(point);
    int accepted = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      chain->run_bin({1, 2}, trial, 1, heartbeat);
      Configuration bytes = chain->save();
      ASSERT_NO_THROW(chain->restore(bytes));
      bytes[random.below(bytes.size())] ^= static_cast<std::uint8_t>(1 + random.below(255));
      try {
        chain->restore(bytes);
      } catch (const InvalidConfiguration&) {
        continue;
      }
      ++accepted;
    }
    // Another rank, above all, is no damage.
    EXPECT_GT(accepted, 0);
    EXPECT_LT(accepted, 1000);
  }
}

}  // namespace
}  // namespace loopworm::reference
