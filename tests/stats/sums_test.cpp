#include "stats/sums.hpp"

#include <gtest/gtest.h>

#include "chain/recorder.hpp"

namespace loopworm {
namespace {

Sums sums_of_censuses(std::initializer_list<std::uint64_t> bond_counts) {
  const Lattice lattice(geometries()[0], 2);
  Recorder recorder(ChainSettings{}, lattice);
  for (const std::uint64_t bonds : bond_counts) {
    recorder.loops({bonds, 2, bonds % 7, 5, static_cast<unsigned>(bonds % 2) * 7U});
  }
  Sums sums;
  return sums += recorder.finish().sums;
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
