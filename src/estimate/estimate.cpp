#include "estimate/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "estimate/jackknife.hpp"
#include "stats/blocking.hpp"
#include "stats/control_fit.hpp"
#include "stats/equilibrium.hpp"
#include "stats/flags.hpp"

namespace loopworm {
namespace {

constexpr double min_bins = 15.5;
constexpr std::size_t min_events = 10;
/// A shorter run, of under 50 tau_int, can show a plateau that is none.
constexpr double min_independent_samples = 25;
/// Nb couples to the slowest modes and has light tails, so it speaks for the whole chain.
constexpr std::string_view slow_observable = "Nb";

/// The upper 1σ limit on a Poisson mean, over the usual √events (Gehrels's approximation).
double poisson_widening(std::size_t events) {
  const auto count = static_cast<double>(events);
  return (1 + std::sqrt(count + 0.75)) / std::sqrt(count);
}

/// Long blocks are few, and an error from few blocks covers less than 68%. Student's factor, to
/// first order, restores that.
double student_widening(const Plateau& plateau) {
  return plateau.level > 0 ? 1 + 0.5 / plateau.dof : 1;
}

class Estimator {
 public:
  Estimator(const Pool& pool, std::span<const Observable> observables, const Model& model)
      : pool_(pool),
        observables_(observables),
        model_(model),
        total_(pool.total()),
        blocking_(pool.stretches(), pool.weights()),
        estimates_(observables.size()) {}

  std::vector<Estimate> run(UseControls controls) {
    for (std::size_t k = 0; k < observables_.size(); ++k) find_mean(k);
    if (pool_.size() < 2) return estimates_;

    residuals_ = jackknife_residuals(pool_, total_, observables_, model_);
    for (std::size_t k = 0; k < observables_.size(); ++k) {
      if (estimates_[k].mean) find_error(k);
    }
    for (std::size_t k = 0; k < observables_.size(); ++k) {
      const Estimate& base = estimates_[base_of(k)];
      const bool bends =
          base.mean && base.error && !observables_[k].is_linear_within(*base.mean, *base.error);
      estimates_[k].flags |= chain_flags_ | (bends ? flag_nonlinear : 0U);
    }
    if (controls == UseControls::where_they_pay) {
      const ControlFit fit(pool_, blocking_);
      for (std::size_t k = 0; k < observables_.size(); ++k) apply_controls(k, fit);
    }
    for (std::size_t k = 0; k < observables_.size(); ++k) {
      if (base_of(k) != k) find_slope_covariance(k);
    }
    for (std::size_t k = 0; k < observables_.size(); ++k) {
      estimates_[k].residuals = std::move(residuals_[k].values);
    }
    return std::move(estimates_);
  }

 private:
  void find_mean(std::size_t k) {
    Estimate& estimate = estimates_[k];
    if (const double value = observables_[k].value(total_, model_); std::isfinite(value)) {
      estimate.mean = value + 0.0;  // Turns -0 into 0.
    } else {
      estimate.flags |= flag_undefined;
    }
    if (blocking_.levels().front().count < min_bins) estimate.flags |= flag_few_bins;
  }

  void find_error(std::size_t k) {
    Estimate& estimate = estimates_[k];
    const Residuals& residuals = residuals_[k];
    // A slope varies with Nb in every bin, yet rests on the same events as its observable.
    const std::size_t events =
        std::min(residuals.unusual_bins, residuals_[base_of(k)].unusual_bins);
    const Plateau plateau =
        residuals.defined && events > 0 ? blocking_.plateau(residuals.values) : Plateau{};
    if (!(plateau.variance > 0)) {
      // No number of samples fills a length that no loop can have.
      if (!observables_[k].is_element() || estimate.mean != 0) estimate.flags |= flag_rare_events;
      return;
    }
    const double error = std::sqrt(plateau.variance) * student_widening(plateau);
    estimate.error = error;
    estimate.level = plateau.level;
    const double independent_samples = find_tau_int(k, error * error);

    if (events < min_events && 2 * events < pool_.size()) {
      estimate.flags |= flag_rare_events;
      estimate.error = error * poisson_widening(events);
      return;  // The tests below would take single events for faults.
    }

    const bool is_slow = observables_[k].name == slow_observable;
    // Many independent replicas give a sound error however short each is.
    const bool too_short = observables_[k].variance(total_, model_).has_value() &&
                           independent_samples < min_independent_samples &&
                           blocking_.levels().back().count < min_bins && plateau.level > 0;
    if (!plateau.converged || too_short) {
      (is_slow ? chain_flags_ : estimate.flags) |= flag_unconverged;
    }
    // Hundreds of elements would raise a false alarm at every point, and taint its other rows.
    if (observables_[k].is_element()) return;
    if (halves_differ(pool_, residuals.values) ||
        (is_slow && start_differs(pool_, residuals.values))) {
      chain_flags_ |= flag_drift;
    }
    if (replicas_differ(pool_, residuals.values)) chain_flags_ |= flag_replicas_disagree;
  }

  /// The flags and tau_int stay those of the plain mean, and a doubtful one stays as it is.
  void apply_controls(std::size_t k, const ControlFit& fit) {
    Estimate& estimate = estimates_[k];
    if (observables_[k].scaling() == Scaling::none || !estimate.error || estimate.flags != 0)
      return;
    std::optional<ControlCorrection> correction =
        fit.correction(residuals_[k].values, estimate.level);
    if (!correction) return;
    RunningSum corrected;
    double shift = 0;
    for (std::size_t i = 0; i < pool_.size(); ++i) {
      corrected.push_back(residuals_[k].values.over(i, i + 1) - correction->by_bin[i]);
      shift -= correction->by_bin[i];
    }
    const Plateau plateau = blocking_.plateau(corrected, estimate.level);
    const double error =
        std::sqrt(plateau.variance) * student_widening(plateau) * correction->widening;
    if (!plateau.converged || !(error > 0 && error < *estimate.error)) return;
    estimate.mean = estimate.mean.value_or(0) + shift;
    estimate.error = error;
    estimate.level = plateau.level;
    estimate.corrections = std::move(correction->by_bin);
    residuals_[k].values = std::move(corrected);
  }

  /// Returns the number of independent samples that would give the same error.
  double find_tau_int(std::size_t k, double squared_error) {
    const double independent =
        measurement_variance(pool_, total_, observables_[k], model_) / squared_error;
    if (independent > 0 && std::isfinite(independent)) {
      estimates_[k].tau_int = static_cast<double>(pool_.samples()) / (2 * independent);
    }
    return independent;
  }

  void find_slope_covariance(std::size_t k) {
    const std::size_t base = base_of(k);
    const std::optional<double> error = estimates_[k].error;
    const std::optional<double> base_error = estimates_[base].error;
    if (!error || !base_error) return;
    // Through the correlation, so that the two errors and it form a valid covariance matrix.
    const std::size_t level = std::max(estimates_[k].level, estimates_[base].level);
    estimates_[k].slope_covariance =
        *error * *base_error *
        blocking_.correlation(residuals_[k].values, residuals_[base].values, level);
  }

  /// The observable that a slope differentiates; any other, or one without it, is its own base.
  [[nodiscard]] std::size_t base_of(std::size_t k) const {
    if (observables_[k].slope_of.empty()) return k;
    for (std::size_t i = 0; i < observables_.size(); ++i) {
      if (observables_[i].name == observables_[k].slope_of) return i;
    }
    return k;
  }

  const Pool& pool_;
  std::span<const Observable> observables_;
  Model model_;
  Sums total_;
  Blocking blocking_;
  std::vector<Residuals> residuals_;
  std::vector<Estimate> estimates_;
  std::uint32_t chain_flags_ = 0;  ///< Faults of the chains, which taint every observable.
};

}  // namespace

std::vector<Estimate> estimate(const Pool& pool, std::span<const Observable> observables,
                               const Model& model, UseControls controls) {
  return Estimator(pool, observables, model).run(controls);
}

}  // namespace loopworm
