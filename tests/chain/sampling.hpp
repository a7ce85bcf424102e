// Runs a chain for a statistical test.
//
// Tests allow 4.7 standard errors from 400 bins, which a correct value exceeds 4 times in 10⁶. The
// suite makes some 4000 comparisons, so one set of seeds in 60 would raise a false alarm.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "campaign/replica.hpp"
#include "chain/engines.hpp"
#include "measure/observables.hpp"

namespace loopworm::sampling {

inline constexpr double allowed_errors = 4.7;

struct Measured {
  double mean;
  double error;
};
using Measurements = std::map<std::string, Measured>;

inline ChainSettings default_settings(const ChainPoint& point) {
  return {point, default_spacing(point), 0, uses_lemma(point)};
}

/// The bins' length follows from a pilot, so that the run makes about `hits` hits.
inline Measurements simulate(Chain& chain, const ChainSettings& settings, double hits) {
  constexpr int bin_count = 400;
  Identity identity;
  identity.point = settings.point;
  identity.recolor_every = settings.recolor_every;
  const StreamKey key = stream_key(identity);
  Heartbeat heartbeat;
  const std::uint64_t burn_in = default_burn_in(settings);
  const double pilot_hits = chain.run_bin(key, -1, burn_in, heartbeat).sums["hits"];
  const auto samples = static_cast<std::uint64_t>(
      std::ceil(hits / bin_count * static_cast<double>(burn_in) / pilot_hits));

  std::vector<Sums> bins;
  Sums total;
  for (int bin_index = 0; bin_index < bin_count; ++bin_index) {
    total += bins.emplace_back(chain.run_bin(key, bin_index, samples, heartbeat).sums);
  }
  const Model model = model_of(settings.point);
  Measurements measured;
  for (const Observable& observable : observables_for(*total.layout)) {
    const double mean = observable.value(total, model);
    double squares = 0;
    for (const Sums& bin : bins) {
      Sums rest = total;
      squares += std::pow(observable.value(rest -= bin, model) - mean, 2);
    }
    measured[std::string(observable.name)] = {mean, std::sqrt(squares)};
  }
  return measured;
}

inline Measurements simulate(const ChainPoint& point, double hits) {
  const ChainSettings settings = default_settings(point);
  return simulate(*make_chain(settings), settings, hits);
}

/// For the observables that a test has nothing to compare with. Their slopes go too.
inline Measurements without(Measurements measured, std::initializer_list<std::string> names) {
  for (const std::string& name : names) {
    std::erase_if(measured, [&](const auto& entry) { return stem_of(entry.first) == name; });
    measured.erase("d" + name + "_dx");
  }
  return measured;
}

/// What an error is compared with. Slopes are some three times as noisy as values, and may vanish,
/// so their observable's size counts too.
inline double scale_of(const std::string& name, const Measurements& expected) {
  const double size = std::abs(expected.at(name).mean);
  if (!name.ends_with("_dx")) return size;
  return 3 * std::max(size, std::abs(expected.at(name.substr(1, name.size() - 4)).mean));
}

/// Everything in `found` must be in `expected`, agree with it, and have a relative error within
/// `precision`. What is undefined must be so in both.
inline void expect_agreement(const Measurements& found, const Measurements& expected,
                             double precision = 0.02) {
  EXPECT_FALSE(found.empty());
  for (const auto& [name, value] : found) {
    SCOPED_TRACE(name);
    if (!expected.contains(name)) {
      ADD_FAILURE() << "nothing to compare it with";
      continue;
    }
    const Measured& other = expected.at(name);
    if (std::isnan(value.mean) && std::isnan(other.mean)) continue;
    const double error = std::hypot(value.error, other.error);
    EXPECT_NEAR(value.mean, other.mean, allowed_errors * error + 1e-9);
    EXPECT_LE(error, precision * scale_of(name, expected) + 1e-9) << "too short a run to tell";
  }
}

inline void expect_agreement(const Measurements& found, const std::map<std::string, double>& exact,
                             double precision = 0.02) {
  Measurements expected;
  for (const auto& [name, value] : exact) expected[name] = {value, 0};
  expect_agreement(found, expected, precision);
}

}  // namespace loopworm::sampling
