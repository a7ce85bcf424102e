// One run of the general engine.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <ostream>

#include "chain/engines/general/general_worm.hpp"
#include "general/cells.hpp"
#include "general/comparison.hpp"

namespace loopworm::reference {

struct Trial {
  ChainPoint point;
  double hits;
  std::optional<std::uint64_t> spacing = {};
  bool distributions = true;
};

inline void PrintTo(const Trial& trial, std::ostream* out) {
  *out << label(trial.point);
  if (trial.spacing) *out << " spacing=" << *trial.spacing;
}

inline ChainSettings settings_of(const Trial& trial) {
  const ChainPoint& point = trial.point;
  return {.point = point,
          .spacing = trial.spacing.value_or(point.n == 0 ? default_spacing(point) : automatic),
          .distributions = trial.distributions};
}

/// By the way that users take, but for the lattices where that leads to the trivalent engine.
inline std::unique_ptr<Chain> general_chain(const ChainSettings& settings) {
  return settings.point.lattice.is_trivalent() ? make_general_worm(settings) : make_chain(settings);
}

/// Fails if the engine leaves out an observable that the point should have.
inline Measurements measure(const Trial& trial) {
  const ChainSettings settings = settings_of(trial);
  Measurements found = sampling::simulate(*general_chain(settings), settings, trial.hits);
  const auto require = [&](bool applies, std::initializer_list<const char*> names) {
    for (const char* name : names) EXPECT_EQ(found.contains(name), applies) << name;
  };
  const bool has_loops = trial.point.n > 0;
  require(true, {"Nb", "C", "chi", "dchi_dx", "Wopen", "dWopen_dx", "xi_L", "dxi_L_dx"});
  require(has_loops,
          {"Nl", "dL1_dx", "dL2_dx", "dQl_dx", "dR_dx", "dW2_dx", "W2_axis[1]", "dLp_dx"});
  require(!has_loops, {"dQb_dx"});
  require(
      trial.point.is_spin_system() && (trial.point.model == ModelKind::spin || trial.point.x < 1),
      {"energy", "specific_heat", "m2"});
  require(trial.distributions, {"Gx[0]", "Gy[0]"});
  require(trial.distributions && has_loops, {"loops[1]"});
  return found;
}

}  // namespace loopworm::reference
