#include "stats/sums.hpp"

#include <gtest/gtest.h>

#include "measure/recorder.hpp"

namespace loopworm {
namespace {

/// Fills the columns of loops and of walks at once.
Sums sums_of_censuses(std::initializer_list<std::uint64_t> bond_counts) {
  const Lattice lattice(geometries()[0], 2);
  Recorder loops(ChainSettings{}, lattice);
  Recorder walks(ChainSettings{}, lattice);
  for (const std::uint64_t bonds : bond_counts) {
    loops.loops({bonds, 2, bonds % 7, 5, static_cast<unsigned>(bonds % 2) * 7U});
    walks.walk_length(static_cast<double>(bonds), 1);
  }
  Sums sums;
  sums += loops.finish().sums;
  sums[Column::dNb3] = walks.finish().sums[Column::dNb3];
  return sums;
}

TEST(Sums, AddAndSubtractExactlyAcrossOrigins) {
  const Sums first = sums_of_censuses({10'000'003, 10'000'010});
  const Sums second = sums_of_censuses({9'999'990, 10'000'001, 10'000'004});
  Sums total = first;
  total += second;
  EXPECT_EQ(total, sums_of_censuses({10'000'003, 10'000'010, 9'999'990, 10'000'001, 10'000'004}));
  EXPECT_EQ(total -= second, first);
}

}  // namespace
}  // namespace loopworm
