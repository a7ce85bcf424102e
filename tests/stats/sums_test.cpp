#include "stats/sums.hpp"

#include <gtest/gtest.h>

#include "chain/chain_point.hpp"
#include "measure/observables.hpp"
#include "measure/recorder.hpp"

namespace loopworm {
namespace {

const ChainPoint point = {"hydrogen-peroxide", "directed", 1, 0.5, 2};

Sums sums_of(std::uint32_t measures, std::initializer_list<std::uint64_t> bond_counts) {
  Recorder recorder({model_of(point), measures, 1, false, true});
  recorder.begin_bin({}, 0);
  for (const std::uint64_t bonds : bond_counts) {
    if ((measures & measures_walk) != 0) {
      recorder.walk_length(static_cast<double>(bonds), 1);
    } else {
      recorder.loops({bonds, 2, bonds % 7, 8, 3, {static_cast<int>(bonds % 2), 1, 1}});
    }
    recorder.open({bonds + bonds % 5, bonds % 11, {0, 0, 0}, 4});
  }
  Sums sums;
  return sums += recorder.finish(0).sums;
}

TEST(Sums, AddAndSubtractExactlyAcrossOrigins) {
  for (const std::uint32_t kind : {measures_loops, measures_walk}) {
    const std::uint32_t measures = kind | measures_open;
    const Sums first = sums_of(measures, {10'000'003, 10'000'010});
    const Sums second = sums_of(measures, {9'999'990, 10'000'001, 10'000'004});
    const Sums all = sums_of(measures, {10'000'003, 10'000'010, 9'999'990, 10'000'001, 10'000'004});
    Sums total = first;
    total += second;
    for (const std::string& name : all.layout->names())
      EXPECT_NEAR(total[name], all[name], 1e-12) << name;
    total -= second;
    for (const std::string& name : all.layout->names())
      EXPECT_NEAR(total[name], first[name], 1e-12) << name;
  }
}

TEST(Observables, FollowFromTheColumnsAlone) {
  const auto names_from = [](std::vector<std::string> columns) {
    columns.insert(columns.end(), {"measurements", "Nb_origin", "dNb", "dNb2"});
    std::string names;
    for (const Observable& found : observables_for(Layout(columns))) names += found.name + ' ';
    return names;
  };
  EXPECT_EQ(names_from({"of_a_later_version"}), "Nb ");
  EXPECT_EQ(names_from({"L1", "L1_sq", "L1_dNb"}), "L1 Nb Ql dL1_dx ");
  EXPECT_EQ(names_from({"L1", "L1_sq", "L1_dNb", "L1_sq_dNb"}), "L1 Nb Ql dL1_dx dQl_dx ");
  EXPECT_EQ(names_from({"open.Lp"}), "Nb ");
  EXPECT_EQ(names_from({"loops[1]", "loops[0]"}), "Nb loops[0] loops[1] ");
  EXPECT_TRUE(precedes("loops[9]", "loops[10]"));
}

}  // namespace
}  // namespace loopworm
