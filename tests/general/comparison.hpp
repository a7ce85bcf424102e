// Holds measurements to a reference, by the rules of chain/sampling.hpp.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "chain/sampling.hpp"
#include "general/torus.hpp"

namespace loopworm::reference {

using sampling::Measurements;

inline std::string label(const ChainPoint& point) {
  testing::Message text;
  text << point.lattice.name() << " L=" << point.L
       << (point.model == ModelKind::spin ? " spin" : " loop") << " n=" << std::to_string(point.n)
       << " x=" << std::to_string(point.x);
  if (point.intersection) text << " u=" << std::to_string(*point.intersection);
  return text.GetString();
}

inline Measurements as_measurements(const Values& exact) {
  Measurements measured;
  for (const auto& [name, value] : exact) measured[name] = {value, 0};
  return measured;
}

/// For a reference that gives only some observables.
inline Measurements those_in(const Measurements& expected, Measurements found) {
  std::erase_if(found, [&](const auto& entry) { return !expected.contains(entry.first); });
  return found;
}

/// xi_L has a pole where the mean cosine vanishes, and no error bar means much near it.
inline bool is_near_the_pole(const Measurements& expected) {
  return expected.contains("c") && std::abs(expected.at("c").mean) < 0.08;
}

/// The sum or difference of which an observable may be a small part. Its error is judged by that.
inline std::string whole_of(const std::string& name) {
  if (name.starts_with("loops[")) return "Nl";
  return name == "specific_heat" ? "C" : name;
}

/// An element of a distribution may be too rare for an error bar; it must then be rare in both.
inline void expect_match(Measurements found, const Measurements& expected,
                         double precision = 0.03) {
  constexpr double rare = 0.003;
  if (is_near_the_pole(expected)) found = sampling::without(found, {"xi_L"});
  for (const auto& [name, value] : expected) {
    const std::string whole = whole_of(name);
    if (!found.contains(name) || value.mean == 0) continue;
    if (name.ends_with(']') && value.mean < rare) {
      EXPECT_LT(found.extract(name).mapped().mean, 2 * rare) << name;
    } else if (whole != name && expected.contains(whole)) {
      sampling::expect_agreement(
          {{name, found.extract(name).mapped()}}, expected,
          precision * std::max(1.0, expected.at(whole).mean / std::abs(value.mean)));
    }
  }
  sampling::expect_agreement(found, expected, precision);
}

}  // namespace loopworm::reference
