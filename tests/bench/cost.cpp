// Variance × CPU seconds of every engine at the critical point: of R, or of Qb at n = 0, or of chi
// for an engine that has neither. --benchmark_min_time sets the seconds for each case.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <deque>

#include "bench/critical_chain.hpp"
#include "stats/estimate.hpp"
#include "stats/flags.hpp"

namespace loopworm::bench {
namespace {

void measure_cost(benchmark::State& state, const ChainPoint& point) {
  constexpr std::uint64_t samples_per_bin = 8;
  const ChainSettings settings = {point, default_spacing(point)};
  CriticalChain& critical = CriticalChain::at(point, default_burn_in(settings));
  std::deque<Sums> bins;
  for ([[maybe_unused]] auto iteration : state) bins.push_back(critical.run(samples_per_bin));

  Pool pool;
  for (const Sums& bin : bins) pool.add(0, pool.size(), samples_per_bin, bin);
  const std::vector<Observable> observables = observables_for(*bins[0].layout);
  const std::vector<Estimate> estimates = estimate(pool, observables, model_of(point));
  for (const std::string_view name : {"R", "Qb", "chi"}) {
    for (std::size_t i = 0; i < observables.size(); ++i) {
      if (observables[i].name != name || !estimates[i].error) continue;
      // The inverse of (1 / variance) per second.
      const double weight = 1 / (*estimates[i].error * *estimates[i].error);
      state.counters["cost"] = {weight, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
      state.SetLabel(fmt::format("{} {}", name, flag_names(estimates[i].flags)));
      return;
    }
  }
}

const bool registered = [] {
  for (const std::string_view algorithm : algorithm_names()) {
    for (const double n : {0.0, 0.5, 1.0, 2.0, 10.0}) {
      for (const int L : {8, 16, 32, 64, 128}) {
        const ChainPoint point = critical_point(algorithm, n, L);
        if (range_problem(point)) continue;
        // A case whose burn-in alone takes this long could give no error bar in the time.
        const ChainSettings settings = {point, default_spacing(point)};
        if (static_cast<double>(default_burn_in(settings)) * seconds_per_sample(settings) > 8)
          break;
        benchmark::RegisterBenchmark(case_name("cost", point).c_str(), measure_cost, point);
      }
    }
  }
  return true;
}();

}  // namespace
}  // namespace loopworm::bench
