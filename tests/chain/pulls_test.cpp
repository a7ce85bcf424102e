// Whole runs with many seeds, as `run` and `merge` make them, against the enumeration: the pulls
// (mean − exact) / error must be centred, and have unit width.
#include <gtest/gtest.h>

#include <deque>

#include "chain/small_cells.hpp"
#include "chain/trials.hpp"
#include "estimate/estimate.hpp"
#include "stats/flags.hpp"

namespace loopworm::sampling {
namespace {

struct Design {
  const char* lattice;
  int L;
  double n;
  double x;
  std::uint64_t replicas;
  std::uint64_t bins;
  std::uint64_t samples_per_bin;
  bool takes_controls;
};

void PrintTo(const Design& design, std::ostream* out) {
  *out << design.lattice << " n=" << design.n << " x=" << design.x << ", " << design.replicas
       << " replicas of " << design.bins << " bins";
}

struct PullSums {
  double runs = 0;
  double sum = 0;
  double squares = 0;
  double corrected = 0;

  void add(const Estimate& estimate, double exact) {
    const double pull = (estimate.mean.value() - exact) / estimate.error.value();
    runs += 1;
    sum += pull;
    squares += pull * pull;
    corrected += estimate.corrections.empty() ? 0 : 1;
  }
};
using PullsByName = std::map<std::string, PullSums>;

/// Keeps the bins that its pool refers to.
struct PooledRun {
  std::deque<Sums> bins;
  Pool pool;

  PooledRun(const ChainPoint& point, const Design& design, std::uint64_t seed) {
    for (std::uint64_t index = 0; index < design.replicas; ++index) {
      Identity identity;
      identity.seed = seed;
      identity.point = point;
      identity.samples_per_bin = design.samples_per_bin;
      identity.index = index;
      const Replica replica = resolve(identity, design.bins);
      const auto chain = make_chain(replica.settings());
      Heartbeat heartbeat;
      for (auto bin = replica.first_bin(); bin < static_cast<std::int64_t>(design.bins); ++bin) {
        Sums sums = run_bin_of(replica, *chain, bin, heartbeat).sums;
        if (bin >= 0)
          pool.add(index, bin, design.samples_per_bin, bins.emplace_back(std::move(sums)));
      }
    }
  }
};

class SlowPulls : public testing::TestWithParam<Design> {};
INSTANTIATE_TEST_SUITE_P(, SlowPulls,
                         testing::Values(Design{"hex", 3, 1, 0.6, 2, 9, 350, false},
                                         Design{"hex", 3, 0.5, 0.65, 4, 10, 180, true},
                                         Design{"martini", 2, 3, 0.8, 2, 100, 35, true},
                                         Design{"martini", 2, 0, 0.7, 8, 8, 30, true}));

TEST_P(SlowPulls, AreCentredAndOfUnitWidth) {
  constexpr int seeds = 400;
  const Design& design = GetParam();
  const ChainPoint point = {exact::cell_named(design.lattice), "directed", design.n, design.x,
                            design.L};
  const exact::Values exact = exact_values(point);
  std::map<UseControls, PullsByName> pulls;
  for (int seed = 0; seed < seeds; ++seed) {
    const PooledRun run(point, design, seed);
    std::vector<Observable> observables = observables_for(*run.bins.front().layout);
    std::erase_if(observables, [&](const Observable& observable) {
      return observable.name.find("xi_L") != std::string::npos && exact.at("c") < least_cosine;
    });
    for (const UseControls use : {UseControls::where_they_pay, UseControls::never}) {
      const std::vector<Estimate> estimates = estimate(run.pool, observables, model_of(point), use);
      for (std::size_t k = 0; k < observables.size(); ++k) {
        pulls[use][observables[k].name].add(estimates[k], exact.at(observables[k].name));
      }
    }
  }

  // Student's distribution widens the pulls of few bins. Each bound is 4.7 standard deviations.
  const auto dof = static_cast<double>(design.replicas * design.bins - 1);
  const double width = std::sqrt(dof / (dof - 2));
  for (const auto& [use, by_name] : pulls) {
    double corrected = 0;
    double widths = 0;
    for (const auto& [name, sums] : by_name) {
      SCOPED_TRACE(name + (use == UseControls::never ? " without controls" : ""));
      EXPECT_NEAR(sums.sum / seeds, 0, allowed_errors * width / std::sqrt(seeds));
      EXPECT_NEAR(std::sqrt(sums.squares / seeds), width,
                  allowed_errors * width / std::sqrt(2 * seeds));
      widths += std::sqrt(sums.squares / seeds) / static_cast<double>(by_name.size());
      corrected = std::max(corrected, sums.corrected);
    }
    EXPECT_NEAR(widths, width, 0.08);
    if (use == UseControls::where_they_pay && design.takes_controls) {
      EXPECT_GT(corrected, seeds / 2);
    } else {
      EXPECT_EQ(corrected, 0);
    }
  }
}

}  // namespace
}  // namespace loopworm::sampling
