// How often the head takes each leg. One leg's loss is the others' gain, so observables hardly show
// an error here.
#include "chain/engines/general/legs.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <vector>

#include "chain/engines/general/free_legs.hpp"
#include "general/cells.hpp"
#include "general/comparison.hpp"

namespace loopworm::reference {
namespace {

/// `choose` must take the legs of a cell's first site in proportion to their weights, and never
/// those that are `barred`. It is off by eight error bars if a share of 1/4 is off by 0.5%.
template <class Choose>
void expect_shares(const ChainPoint& point, std::initializer_list<Leg> barred, Choose choose) {
  constexpr int draws = 15'000'000;
  std::vector<double> weights;
  for (const Link& link : point.lattice.links(0)) {
    weights.push_back(bond_weight(point, link.strength));
  }
  for (const Leg leg : barred) weights[leg] = 0;
  std::vector<int> counts(weights.size());
  Generator random({2012, 0}, 0);
  for (int draw = 0; draw < draws; ++draw) ++counts.at(choose(random)->leg);

  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (std::size_t leg = 0; leg < weights.size(); ++leg) {
    const double share = weights[leg] / total;
    EXPECT_NEAR(counts[leg], draws * share,
                sampling::allowed_errors * std::sqrt(draws * share * (1 - share)))
        << "leg " << leg;
  }
}

/// On a lattice of one site a cell.
template <class Legs, bool IsSpin>
void expect_fair_choices(const ChainPoint& point) {
  const loopworm::Torus torus(point.lattice, point.L);
  const Legs legs(point, torus);
  const Site site = torus.site_at(0);
  const auto* const came = legs.step(site, 2);
  const Leg entry = came->arrival;
  const Leg exit = 1;
  const general::Passage passage(site, 0, entry, exit);
  const auto onward = [&](Generator& random) {
    std::uint64_t word = random();
    return legs.template onward<IsSpin>(came, word, random);
  };
  const auto new_exit = [&](Generator& random) {
    return legs.template new_exit<IsSpin>(passage, random);
  };

  if constexpr (IsSpin) {
    expect_shares(point, {}, [&](Generator& random) { return legs.any_step(site, random); });
    expect_shares(point, {}, onward);
    Legs::are_even ? expect_shares(point, {exit}, new_exit) : expect_shares(point, {}, new_exit);
  } else {
    expect_shares(point, {entry}, onward);
    Legs::are_even ? expect_shares(point, {entry, exit}, new_exit)
                   : expect_shares(point, {entry}, new_exit);
    general::Strands strands(torus, {});
    const std::array loop = {general::Passage(site, 0, 0, 5),
                             general::Passage(torus.neighbor(site, 5), 0, 0, 5)};
    strands.add_loop(loop);
    const general::FreeLegs free(legs, strands, site, entry, general::most_ranks);
    expect_shares(point, {0, 5, entry}, [&](Generator& random) { return free.choose(random); });
  }
}

TEST(SlowLegs, OfEqualCouplingsAreTakenAlike) {
  expect_fair_choices<general::EvenLegs, false>(Box{"triangular", {2, 2}}.loops(1, 0.3));
  expect_fair_choices<general::EvenLegs, true>(Box{"square", {2, 2}}.spins(2, 0.3));
}

TEST(SlowLegs, OfUnequalCouplingsAreTakenByWeight) {
  expect_fair_choices<general::WeightedLegs, false>(Box{"triangular-J", {2, 2}}.loops(1, 0.6));
  expect_fair_choices<general::WeightedLegs, true>(Box{"square-J", {2, 2}}.spins(2, 0.3));
}

}  // namespace
}  // namespace loopworm::reference
