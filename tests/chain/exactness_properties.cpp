#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "chain/trials.hpp"
#include "lattice/random_cells.hpp"

namespace loopworm::sampling {
namespace {

/// On a torus of at most 24 sites. The weights keep loops common on every graph.
ChainPoint point_on_a_random_cell() {
  const UnitCell cell = *rc::gen::suchThat(random_cells(16, 2), [](const UnitCell& candidate) {
    return candidate.torus_sites(candidate.smallest_L()) <= 24;
  });
  int L = cell.smallest_L();
  if (cell.torus_sites(L + 1) <= 24 && *rc::gen::arbitrary<bool>()) ++L;
  while (true) {
    const ChainPoint point = {cell, std::string(*rc::gen::elementOf(algorithm_names())),
                              *rc::gen::element(0.0, 0.5, 1.0, 2.0, 3.5),
                              *rc::gen::element(0.47, 0.5, 0.7, 0.95), L};
    // A walk that fills the torus hardly ever returns.
    if (!range_problem(point) && (point.n > 0 || point.x < 0.9)) return point;
  }
}

/// In the even sector of a tiny torus, a run may see no loop that winds.
bool rests_on_rare_events(const std::string& name, const exact::Values& exact) {
  const bool counts_windings = name == "R" || name == "W2" || name == "dR_dx" || name == "dW2_dx";
  return counts_windings && exact.at("R") > 0 && exact.at("R") < 0.01;
}

// A hundred cases make some 2000 comparisons, so the bound is wider than that of the other tests.
// What a lattice can break, such as a wrong step or winding, is far beyond it.
RC_GTEST_PROP(SlowRandomCells, EveryEngineMatchesTheEnumeration, ()) {
  const ChainPoint point = point_on_a_random_cell();
  RC_LOG() << describe(point) << '\n';
  const exact::Values exact = exact_values(point);
  const double hits = point.algorithm.starts_with("plaquette") ? 2e5 : 7e5;
  Measurements found = measure({point, hits});
  // Some chains mix slowly on some graphs, and then need longer bins.
  if (found.at("Nb").error > 0.02 * exact.at("Nb")) found = measure({point, 16 * hits});
  RC_ASSERT(found.at("Nb").error <= 0.03 * std::max(1.0, exact.at("Nb")));
  for (const auto& [name, value] : is_near_the_pole(exact) ? without(found, {"xi_L"}) : found) {
    const double expected = exact.at(name);
    if (std::isnan(expected) && std::isnan(value.mean)) continue;
    if (rests_on_rare_events(name, exact)) continue;
    RC_LOG() << name << ": " << value.mean << " ± " << value.error << ", exactly " << expected
             << '\n';
    RC_ASSERT(std::abs(value.mean - expected) <= 6 * value.error + 1e-7);
  }
}

}  // namespace
}  // namespace loopworm::sampling
