// From a pool of bins to means, errors, autocorrelation times and flags.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "measure/observables.hpp"
#include "stats/pool.hpp"

namespace loopworm {

/// Every number is finite, and an error is positive. An empty mean or error has a flag.
struct Estimate {
  std::optional<double> mean;
  std::optional<double> error;
  std::optional<double> tau_int;
  std::optional<double> slope_covariance;
  std::uint32_t flags = 0;  ///< A set of `ResultFlag`s.
  std::size_t level = 0;    ///< The level of `Blocking` that gave the error.
  /// Each bin's effect on the mean; set with the error.
  RunningSum residuals;
  /// What controls took from each of those; empty where none were used.
  std::vector<double> corrections;
};

enum class UseControls : std::uint8_t { where_they_pay, never };

/// One estimate for each observable. The pool must not be empty.
std::vector<Estimate> estimate(const Pool& pool, std::span<const Observable> observables,
                               const Model& model,
                               UseControls controls = UseControls::where_they_pay);

}  // namespace loopworm
