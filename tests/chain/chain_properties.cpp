#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "chain/configuration.hpp"
#include "chain/engines.hpp"
#include "measure/declarations.hpp"

namespace loopworm {
namespace {

ChainSettings arbitrary_settings() {
  while (true) {
    const ChainPoint point = {
        *rc::gen::elementOf(lattice_names()), std::string(*rc::gen::elementOf(algorithm_names())),
        *rc::gen::element(0.0, 0.3, 1.0, 2.0, 7.5),
        *rc::gen::element(0.1, 0.5, 0.52, 0.7, 1.0, 2.0), *rc::gen::element(2, 4, 6)};
    if (range_problem(point)) continue;
    const auto spacing = *rc::gen::inRange<std::uint64_t>(1, 6);
    return {point, spacing, default_recolor_every(point, spacing)};
  }
}

RC_GTEST_PROP(ChainProperty, LeavesClosedLoopsAfterAnyNumberOfUpdates, (const StreamKey& key)) {
  const ChainSettings settings = arbitrary_settings();
  const auto chain = make_chain(settings);
  Heartbeat heartbeat;
  const Sums sums = chain->run_bin(key, 0, *rc::gen::inRange(1, 30), heartbeat).sums;

  // Decoding follows the lattice's own edges, and refuses open or touching loops.
  const Lattice lattice(settings.point.lattice, settings.point.L);
  double bonds = 0;
  if ((measures_of(settings) & measures_loops) != 0) {
    for (const Trail& loop : decode_loops(lattice, chain->save())) bonds += std::ssize(loop);
  } else if (settings.point.n == 0) {
    bonds = static_cast<double>(decode_walk(lattice, chain->save()).sites.size() - 1);
  }
  if (sums.has("last_Nb")) RC_ASSERT(bonds == sums["last_Nb"]);
}

RC_GTEST_PROP(ChainProperty, RefusesOrRunsADamagedConfiguration, (const StreamKey& key)) {
  const auto chain = make_chain(arbitrary_settings());
  Heartbeat heartbeat;
  chain->run_bin(key, 0, 5, heartbeat);
  const Configuration intact = chain->save();
  Configuration bytes = intact;
  bytes[*rc::gen::inRange<std::size_t>(0, bytes.size())] = *rc::gen::arbitrary<std::uint8_t>();
  const auto junk =
      *rc::gen::oneOf(rc::gen::just(Configuration{}), rc::gen::arbitrary<Configuration>());
  bytes.insert(bytes.end(), junk.begin(), junk.end());
  try {
    chain->restore(bytes);
  } catch (const InvalidConfiguration&) {
    RC_ASSERT(chain->save() == intact);
  }
  RC_ASSERT(chain->run_bin(key, 1, 2, heartbeat).sums["measurements"] >= 2);
}

}  // namespace
}  // namespace loopworm
