#include "estimate/jackknife.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace loopworm {
namespace {

/// `shifts` holds the observable's value minus its value without each bin.
Residuals residuals_from(std::vector<double> shifts, double value, const Pool& pool) {
  Residuals residuals;
  const double weight = pool.weights().over(0, pool.size());
  double largest_shift = 0;
  for (std::size_t i = 0; i < pool.size(); ++i) {
    if (!std::isfinite(shifts[i])) return {.values = {}, .defined = false};
    largest_shift = std::max(largest_shift, std::abs(shifts[i]));
    const double share = pool.weights().over(i, i + 1) / weight;
    residuals.values.push_back((1 - share) * shifts[i]);
    shifts[i] *= (1 - share) / share;
  }
  const double rounding = 16 * std::numeric_limits<double>::epsilon() * std::abs(value);
  if (largest_shift <= rounding) return residuals;

  // Each entry is now its bin's distance from the mean.
  const auto middle = shifts.begin() + static_cast<std::ptrdiff_t>(shifts.size() / 2);
  std::nth_element(shifts.begin(), middle, shifts.end());
  const auto [lowest, highest] = std::minmax_element(shifts.begin(), shifts.end());
  const double tolerance = 1e-9 * (*highest - *lowest);
  for (const double distance : shifts) {
    if (std::abs(distance - *middle) > tolerance) ++residuals.unusual_bins;
  }
  return residuals;
}

}  // namespace

std::vector<Residuals> jackknife_residuals(const Pool& pool, const Sums& total,
                                           std::span<const Observable> observables,
                                           const Model& model) {
  std::vector<double> values;
  for (const Observable& observable : observables) values.push_back(observable.value(total, model));

  std::vector<std::vector<double>> shifts(observables.size(), std::vector<double>(pool.size()));
  Sums rest = total;
  for (std::size_t i = 0; i < pool.size(); ++i) {
    rest.values = total.values;
    rest -= pool[i];
    for (std::size_t k = 0; k < observables.size(); ++k) {
      shifts[k][i] = values[k] - observables[k].value(rest, model);
    }
  }

  std::vector<Residuals> residuals;
  for (std::size_t k = 0; k < observables.size(); ++k) {
    residuals.push_back(residuals_from(std::move(shifts[k]), values[k], pool));
  }
  return residuals;
}

double measurement_variance(const Pool& pool, const Sums& total, const Observable& observable,
                            const Model& model) {
  if (const std::optional<double> variance = observable.variance(total, model)) return *variance;
  if (!observable.has_single_measurements()) return std::numeric_limits<double>::quiet_NaN();

  // The derivative of the observable towards one measurement of each bin. Thousands suffice.
  constexpr double step = 1e-6;
  const Layout::Ensemble& ensemble = total.layout->ensembles()[observable.ensemble()];
  const std::size_t tried = std::min<std::size_t>(pool.size(), 8192);
  const double value = observable.value(total, model);
  double squares = 0;
  double count = 0;
  for (std::size_t i = 0; i < tried; ++i) {
    const Sums& bin = pool[i * pool.size() / tried];
    if (bin.values[ensemble.count] == 0) continue;
    Sums nudged = total;
    nudged.add(bin.single_measurement(ensemble), step * total.values[ensemble.count]);
    const double derivative = (observable.value(nudged, model) - value) / step;
    squares += derivative * derivative;
    ++count;
  }
  return squares / count;
}

}  // namespace loopworm
