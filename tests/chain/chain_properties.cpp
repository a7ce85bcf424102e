#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "chain/engines.hpp"
#include "picture/picture.hpp"

namespace loopworm {
namespace {

ChainSettings arbitrary_settings() {
  while (true) {
    ChainPoint point = {
        *rc::gen::elementOf(lattice_names()), std::string(*rc::gen::elementOf(algorithm_names())),
        *rc::gen::element(0.0, 0.3, 1.0, 2.0, 7.5),
        *rc::gen::element(0.1, 0.5, 0.52, 0.7, 1.0, 2.0), *rc::gen::element(2, 4, 6)};
    if (point.n > 0 && point.x < 1 && *rc::gen::inRange(0, 4) == 0) point.model = ModelKind::spin;
    if (range_problem(point) || point.lattice.size_problem(point.L)) continue;
    const auto spacing = *rc::gen::inRange<std::uint64_t>(1, 6);
    return {point, spacing, default_recolor_every(point, spacing)};
  }
}

RC_GTEST_PROP(ChainProperty, LeavesClosedLoopsAfterAnyNumberOfUpdates, (const StreamKey& key)) {
  const ChainSettings settings = arbitrary_settings();
  const auto chain = make_chain(settings);
  Heartbeat heartbeat;
  const Sums sums = chain->run_bin(key, 0, *rc::gen::inRange(1, 30), heartbeat).sums;

  if (!keeps_loops(settings.point)) return;
  // Decoding follows the lattice's own edges, and refuses open loops and those without weight.
  Identity identity;
  identity.point = settings.point;
  make_chain(settings)->restore(chain->save());
  double bonds = 0;
  for (const Curve& curve : picture_of(identity, 1, chain->save()).curves) {
    bonds += static_cast<double>(curve.length());
  }
  RC_ASSERT(bonds == sums["last_Nb"]);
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
  const Sums sums = chain->run_bin(key, 1, 2, heartbeat).sums;
  RC_ASSERT(sums["updates"] >= 2 && sums["measurements"] > 0);
}

}  // namespace
}  // namespace loopworm
