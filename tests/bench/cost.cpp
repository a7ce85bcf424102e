// What x costs with each engine at the critical point: (error / slope)² × CPU seconds of its best
// dimensionless observable. `ratio` is that over the cost with `directed`, which runs first.
// --benchmark_min_time sets the seconds for each case.
#include <benchmark/benchmark.h>

#include <ctime>
#include <deque>
#include <map>

#include "bench/critical_chain.hpp"
#include "estimate/estimate.hpp"
#include "stats/flags.hpp"

namespace loopworm::bench {
namespace {

struct Precision {
  double squared_error_of_x = HUGE_VAL;
  std::string source = "no error bar";
};

Precision best_precision(const Pool& pool, const Model& model) {
  const std::vector<Observable> observables = observables_for(*pool[0].layout);
  const std::vector<Estimate> estimates = estimate(pool, observables, model);
  Precision best;
  for (std::size_t slope = 0; slope < observables.size(); ++slope) {
    for (std::size_t k = 0; k < observables.size(); ++k) {
      if (observables[k].name != observables[slope].slope_of || !estimates[k].error ||
          observables[k].scaling() != Scaling::dimensionless) {
        continue;
      }
      const double error = *estimates[k].error / estimates[slope].mean.value_or(0);
      if (error * error >= best.squared_error_of_x) continue;
      best = {error * error, observables[k].name + ' ' + flag_names(estimates[k].flags)};
    }
  }
  return best;
}

void measure_cost(benchmark::State& state, const ChainPoint& point) {
  const std::uint64_t samples_per_bin = point.algorithm == "directed" ? 64 : 8;
  CriticalChain& critical =
      CriticalChain::at(point, default_burn_in({point, default_spacing(point)}));
  std::deque<Sums> bins;
  const std::clock_t start = std::clock();
  for ([[maybe_unused]] auto iteration : state) bins.push_back(critical.run(samples_per_bin));
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;

  Pool pool;
  for (const Sums& bin : bins) pool.add(0, pool.size(), samples_per_bin, bin);
  const Precision precision = best_precision(pool, model_of(point));
  const double cost = precision.squared_error_of_x * seconds;
  static std::map<std::pair<double, int>, double> of_directed;
  if (point.algorithm == "directed") of_directed[{point.n, point.L}] = cost;
  state.counters["cost"] = cost;
  if (const auto base = of_directed.find({point.n, point.L}); base != of_directed.end()) {
    state.counters["ratio"] = cost / base->second;
  }
  state.SetLabel(precision.source);
}

const bool registered = [] {
  for (const double n : {0.0, 0.5, 1.0, 2.0, 10.0}) {
    for (const int L : {8, 16, 32, 64, 128}) {
      for (const std::string_view algorithm : algorithm_names()) {
        const ChainPoint point = critical_point(algorithm, n, L);
        // `cluster` has no such observable.
        if (algorithm == "cluster" || range_problem(point)) continue;
        // A case whose burn-in alone takes this long could give no error bar in the time.
        const ChainSettings settings = {point, default_spacing(point)};
        if (static_cast<double>(default_burn_in(settings)) * seconds_per_sample(settings) > 8)
          continue;
        benchmark::RegisterBenchmark(case_name("cost", point).c_str(), measure_cost, point);
      }
    }
  }
  return true;
}();

}  // namespace
}  // namespace loopworm::bench
