// One run of one engine, and its comparison with the enumeration.
#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "chain/enumeration.hpp"
#include "chain/sampling.hpp"

namespace loopworm::sampling {

/// `legs` names the directed worm's coloured kernel, which `recolor_every` selects.
struct Trial {
  ChainPoint point;
  double hits;
  std::optional<std::uint64_t> spacing = {};
};

inline void PrintTo(const Trial& trial, std::ostream* out) {
  *out << describe(trial.point);
  if (trial.spacing) *out << " spacing=" << *trial.spacing;
}

inline Measurements measure(const Trial& trial) {
  ChainPoint point = trial.point;
  const bool is_on_legs = point.algorithm == "legs";
  if (is_on_legs) point.algorithm = "directed";
  ChainSettings settings = default_settings(point);
  settings.spacing = trial.spacing.value_or(is_on_legs ? 2 : settings.spacing);
  settings.recolor_every = is_on_legs ? 3 : default_recolor_every(point, settings.spacing);
  const Measurements found = simulate(*make_chain(settings), settings, trial.hits);
  // With colours, T is no property of the model.
  return point.algorithm == "colored" && point.n != 1 ? without(found, {"T"}) : found;
}

inline exact::Values exact_values(const ChainPoint& point) {
  if (point.algorithm != "plaquette-local") {
    return exact::values_on(point.lattice, point.L, point.n, point.x);
  }
  return exact::loops(exact::torus_of(point.lattice, point.L), point.n, point.x, true);
}

/// xi_L has a pole where the mean cosine vanishes, and no error bar means much near it.
inline constexpr double least_cosine = 0.08;
inline bool is_near_the_pole(const exact::Values& exact) {
  return exact.contains("c") && std::abs(exact.at("c")) < least_cosine;
}

inline void expect_exact(const Trial& trial, double precision = 0.02) {
  const exact::Values exact = exact_values(trial.point);
  const Measurements found = measure(trial);
  expect_agreement(is_near_the_pole(exact) ? without(found, {"xi_L"}) : found, exact, precision);
}

}  // namespace loopworm::sampling
