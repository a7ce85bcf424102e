// The general engine's controls have the mean zero, and its error bars are honest with them.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "estimate/estimate.hpp"
#include "general/enumeration.hpp"
#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

struct Design {
  ChainPoint point;
  /// Otherwise the true values are the plain means of all runs. Controls gain most on such tori.
  bool is_enumerable;
};

void PrintTo(const Design& design, std::ostream* out) { *out << label(design.point); }

struct Scatter {
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(double value) {
    count += 1;
    sum += value;
    squares += value * value;
  }
  [[nodiscard]] double width() const { return std::sqrt(squares / count); }
};

constexpr int seeds = 200;
/// Enough for all six controls to be used.
constexpr int bins_of_a_run = 96;
constexpr std::uint64_t samples_of_a_bin = 40;

std::vector<Sums> run_with_seed(const ChainPoint& point, std::uint64_t seed) {
  const auto chain = general_chain({point, point.n == 0 ? 32 : automatic});
  Identity identity;
  identity.seed = seed;
  identity.point = point;
  const StreamKey key = stream_key(identity);
  Heartbeat heartbeat;
  chain->run_bin(key, -1, 5 * samples_of_a_bin, heartbeat);
  std::vector<Sums> bins(bins_of_a_run);
  for (int bin = 0; bin < bins_of_a_run; ++bin) {
    bins[bin] = chain->run_bin(key, bin, samples_of_a_bin, heartbeat).sums;
  }
  return bins;
}

struct Runs {
  std::vector<Observable> observables;
  std::vector<std::vector<Estimate>> estimates;
  std::map<std::string, Scatter> controls;
  Sums total;

  explicit Runs(const ChainPoint& point) {
    for (int seed = 0; seed < seeds; ++seed) {
      const std::vector<Sums> bins = run_with_seed(point, seed);
      const Layout& layout = *bins.front().layout;
      Pool pool;
      for (int bin = 0; bin < bins_of_a_run; ++bin) {
        pool.add(0, bin, samples_of_a_bin, bins[bin]);
        total += bins[bin];
        for (const Layout::Column column : layout.controls()) {
          controls[layout.names()[column]].add(bins[bin].values[column]);
        }
      }
      if (seed == 0) observables = observables_for(layout);
      estimates.push_back(estimate(pool, observables, model_of(point)));
    }
  }
};

class SlowGeneralPulls : public testing::TestWithParam<Design> {};
INSTANTIATE_TEST_SUITE_P(, SlowGeneralPulls,
                         testing::Values(Design{Box{"square", {3, 3}}.loops(1, 0.42), true},
                                         Design{Box{"cubic-J", {4, 4, 3}}.loops(3, 0.27, 1.2),
                                                false},
                                         Design{Box{"cubic", {4, 4, 4}}.loops(0, 0.19, 1), false},
                                         Design{Box{"cubic", {5, 5, 5}}.loops(1.5, 0.21), false},
                                         Design{Box{"cubic", {4, 4, 4}}.spins(3, 0.2), false}));

TEST_P(SlowGeneralPulls, AreCentredAndOfUnitWidth) {
  const auto& [point, is_enumerable] = GetParam();
  const Runs runs(point);
  for (const auto& [name, control] : runs.controls) {
    EXPECT_NEAR(control.sum, 0, sampling::allowed_errors * std::sqrt(control.squares)) << name;
  }

  const Values exact = is_enumerable ? Enumeration(point).values(point) : Values{};
  const double student = std::sqrt((bins_of_a_run - 1.0) / (bins_of_a_run - 3));
  const double allowed = sampling::allowed_errors * student / std::sqrt(seeds);
  double mean_width = 0;
  int most_corrected = 0;
  for (std::size_t k = 0; k < runs.observables.size(); ++k) {
    const Observable& observable = runs.observables[k];
    SCOPED_TRACE(observable.name);
    const double truth =
        is_enumerable ? exact.at(observable.name) : observable.value(runs.total, model_of(point));
    Scatter pulls;
    int corrected = 0;
    for (const std::vector<Estimate>& run : runs.estimates) {
      pulls.add((run[k].mean.value() - truth) / run[k].error.value());
      corrected += run[k].corrections.empty() ? 0 : 1;
    }
    EXPECT_NEAR(pulls.sum / seeds, 0, allowed);
    EXPECT_NEAR(pulls.width(), student, allowed / std::sqrt(2));
    mean_width += pulls.width() / static_cast<double>(runs.observables.size());
    most_corrected = std::max(most_corrected, corrected);
  }
  EXPECT_NEAR(mean_width, student, 0.12);
  EXPECT_GT(most_corrected, seeds / 2);
}

}  // namespace
}  // namespace loopworm::reference
