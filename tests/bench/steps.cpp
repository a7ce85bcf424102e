// The time per hit and per measurement, at the critical point.
#include <benchmark/benchmark.h>

#include "bench/critical_chain.hpp"
#include "chain/engines/bonds.hpp"
#include "measure/recorder.hpp"

namespace loopworm::bench {
namespace {

/// The time per hit settles long before the observables do.
constexpr std::uint64_t short_burn_in = 12;

/// Includes the engine's measurements at its default spacing.
void time_hits(benchmark::State& state, const ChainPoint& point) {
  CriticalChain& critical = CriticalChain::at(point, short_burn_in);
  const std::uint64_t samples = point.n == 0 && point.algorithm == "directed" ? 64 : 1;
  double hits = 0;
  for ([[maybe_unused]] auto iteration : state) hits += critical.run(samples)["hits"];
  state.counters["per_hit"] = {hits, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
}

/// The pass over all loops that `worm`, `colored` and `plaquette` make for each sample.
void time_tracing(benchmark::State& state, const ChainPoint& point) {
  Bonds bonds(point);
  bonds.restore(CriticalChain::at(point, short_burn_in).chain->save());
  Heartbeat idle;
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(bonds.measure(idle));
}

/// All that `directed` adds to a return in order to measure, but for the windings of new loops.
void time_recording(benchmark::State& state) {
  const ChainSettings settings = {critical_point("directed", 1, 32)};
  Recorder recorder(recording_of(settings));
  LoopCensus census = {1800, 90, 350, 250'000, 2, {1, 0, 1}};
  for ([[maybe_unused]] auto iteration : state) {
    census.bonds ^= 2U;
    recorder.loops(census);
  }
  benchmark::DoNotOptimize(recorder.finish(0));
}

const bool registered = [] {
  const auto add = [](const char* what, auto function, const ChainPoint& point) {
    benchmark::RegisterBenchmark(case_name(what, point).c_str(), function, point);
  };
  for (const double n : {0.0, 0.5, 1.0, 3.0, 10.0}) {
    for (const int L : {32, 64, 128, 256}) {
      add("hit", time_hits, critical_point("directed", n, L));
      if (n == 1) add("trace", time_tracing, critical_point("directed", n, L));
    }
    add("hit", time_hits, critical_point(n <= 1 ? "worm" : "colored", n, 32));
  }
  for (const int L : {16, 32, 64, 128}) {
    add("dense", time_hits, {"hydrogen-peroxide", "directed", 0.3, 0.7, L});
  }
  benchmark::RegisterBenchmark("record", time_recording);
  return true;
}();

}  // namespace
}  // namespace loopworm::bench
