// Every observable and slope of the general engine against the enumeration.
#include <gtest/gtest.h>

#include <algorithm>
#include <ostream>
#include <vector>

#include "general/enumeration.hpp"
#include "general/trials.hpp"

namespace loopworm::reference {
namespace {

/// Trials of one model on one torus, which is then counted only once.
struct Batch {
  std::vector<Trial> trials;
  int most_bonds = 32;
};

void PrintTo(const Batch& batch, std::ostream* out) { PrintTo(batch.trials.front(), out); }

void expect_enumerated(const Batch& batch) {
  const Enumeration enumeration(batch.trials.front().point, batch.most_bonds);
  for (const Trial& trial : batch.trials) {
    SCOPED_TRACE(testing::PrintToString(trial));
    ASSERT_LT(enumeration.last_orders(trial.point), 1e-5);
    const Measurements found = measure(trial);
    Values exact = enumeration.values(trial.point);
    // The engine's last octave holds all longer loops too.
    for (int k = octaves - 1; k > 0 && !found.contains(element("loops", k)); --k) {
      exact[element("loops", k - 1)] += exact[element("loops", k)];
    }
    expect_match(found, as_measurements(exact));
  }
}

/// `x` is about the lattice's critical point. Distributions take as long as all the rest.
Batch loops_on(const Box& box, double x) {
  constexpr double hits = 1e6;
  const auto times = [x](double factor) { return std::min(factor * x, 0.93); };
  return {{{box.loops(0, times(0.7)), hits, {}, false},
           {box.loops(0, times(1.3), 1), hits, 5},
           {box.loops(0, times(0.6), 2.5), hits, {}, false},
           {box.loops(0.4, times(1.5)), hits, {}, false},
           {box.loops(0.7, times(0.7), 1.8), hits, 3},
           {box.loops(1, times(0.8)), hits, {}, false},
           {box.loops(1.6, times(1.4), 0), hits, {}, false},
           {box.loops(1.3, times(0.7), 0.5), hits, {}, false},
           {box.loops(3, times(0.7)), hits, 1, false},
           {box.loops(5, times(1.4), 1.5), hits}}};
}

/// `coupling` is about as high as `most_bonds` allows.
Batch spins_on(const Box& box, double coupling, int most_bonds) {
  constexpr double hits = 1.5e6;
  return {{{box.spins(0.5, 0.8 * coupling / 0.5), hits, {}, false},
           {box.spins(1.5, 0.6 * coupling / 1.5), hits, 2, false},
           {box.spins(4.5, 1.3 * coupling / 4.5), hits}},
          most_bonds};
}

/// Each of these is off by some eight error bars if what is named beside it is off by 0.5%. They
/// sit where that probability is just below 1.
std::vector<Batch> sensitive_batches() {
  const auto trial = [](const ChainPoint& point, double hits) {
    return Trial{point, hits, {}, false};
  };
  const Box square = {"square", {3, 3}};
  const Box small = {"square", {2, 2}};
  const Box weighted = {"triangular-J", {2, 2}};
  const Box bcc = {"bcc", {1, 1, 1}};
  const Box pair = {"hex", {1, 1}};
  return {{{trial(square.loops(0, 0.31), 4e6),      // growth into an empty site
            trial(square.loops(0, 0.36), 4e6)}},    // erasure of a site's only passage
          {{trial(small.loops(0, 0.22), 6e6),       // the first step
            trial(small.loops(0, 0.27), 6e6)}},     // erasure of the tail
          {{trial(bcc.loops(0, 0.13, 1.5), 6e6),    // growth into a used site; the intersection
            trial(bcc.loops(0, 0.13, 3), 8e6)}},    // erasure at a shared site
          {{trial(weighted.loops(0, 0.3, 1), 4e6),  // the weights of edges; growth by them
            trial(weighted.loops(0, 0.36, 0.5), 6e6)}},  // erasure by them
          {{trial(pair.loops(1.9, 0.5), 8e6),            // cutting
            trial(pair.loops(2.1, 0.5), 1e7)}},          // absorbing
          {{trial(pair.spins(6, 0.4), 1.6e7)}, 24},      // growth into a used site; w_k
          {{trial(pair.spins(0.5, 1.8), 2.5e7)}, 20}};   // erasure at a shared site
}

std::vector<Batch> batches() {
  const Box square = {"square", {2, 2}};
  return {loops_on({"square", {3, 3}}, 0.41),
          loops_on({"stripes-J", {2, 3}}, 0.55),
          loops_on({"triangular", {2, 2}}, 0.27),
          loops_on({"triangular-J", {2, 2}}, 0.4),
          loops_on({"kagome", {1, 2}}, 0.43),
          loops_on({"motley", {2, 1}}, 0.55),
          loops_on({"motley-J", {2, 1}}, 0.7),
          loops_on({"hex-J", {2, 2}}, 0.7),
          loops_on({"zincblende", {2, 1, 2}}, 0.35),
          loops_on({"rocksalt", {1, 2, 1}}, 0.22),
          loops_on({"bcc", {1, 1, 1}}, 0.2),
          // Equal couplings allow x above 1.
          {{{square.loops(0, 1.1, 0.2), 1e6},
            {square.loops(0.5, 1.5), 1e6},
            {square.loops(3, 1.2, 0.4), 1e6}}},
          spins_on({"hex", {1, 1}}, 1.4, 20),
          spins_on({"spur-J", {1, 1}}, 1.2, 18),
          spins_on({"kagome", {1, 1}}, 0.36, 14),
          spins_on({"rocksalt", {1, 1, 1}}, 0.36, 14),
          spins_on({"square-J", {2, 2}}, 0.45, 14)};
}

class SlowEnumeration : public testing::TestWithParam<Batch> {};
INSTANTIATE_TEST_SUITE_P(, SlowEnumeration, testing::ValuesIn(batches()));

INSTANTIATE_TEST_SUITE_P(Sensitive, SlowEnumeration, testing::ValuesIn(sensitive_batches()));

TEST_P(SlowEnumeration, MatchesTheEngine) { expect_enumerated(GetParam()); }

}  // namespace
}  // namespace loopworm::reference
