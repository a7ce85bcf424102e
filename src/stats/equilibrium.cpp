#include "stats/equilibrium.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "stats/blocking.hpp"
#include "stats/tails.hpp"

namespace loopworm {
namespace {

constexpr double equilibrium_false_alarm = 1e-4;

double squared(double value) { return value * value; }

/// The mean of the residuals over some bins.
struct Average {
  double sum = 0;
  double weight = 0;

  [[nodiscard]] double mean() const { return sum / weight; }
  Average& operator+=(const Average& other) {
    sum += other.sum;
    weight += other.weight;
    return *this;
  }
};

Average average_of(const Stretch& stretch, const Pool& pool, const RunningSum& residuals) {
  return {residuals.over(stretch), pool.weights().over(stretch)};
}

/// The largest squared deviation of a window of `length` bins, per unit weight.
double widest_excursion(std::span<const Stretch> stretches, std::size_t length, double mean,
                        const Pool& pool, const RunningSum& residuals) {
  double widest = 0;
  for (const Stretch& stretch : stretches) {
    const std::size_t count = std::max<std::size_t>(1, stretch.size() / length);
    for (std::size_t i = 0; i < count; ++i) {
      const Average window = average_of(piece_of(stretch, i, count), pool, residuals);
      widest = std::max(widest, window.weight * squared(window.mean() - mean));
    }
  }
  return widest;
}

/// One replica, cut into a few long blocks. Sums of squares are per unit weight.
struct ReplicaScatter {
  Average average;
  double squares = 0;
  double products = 0;  ///< Of neighbours.
  double dof = 0;
};

ReplicaScatter scatter_within(const Stretch& stretch, const Pool& pool,
                              const RunningSum& residuals) {
  const std::size_t count = std::min<std::size_t>(stretch.size(), 16);
  ReplicaScatter scatter{average_of(stretch, pool, residuals)};
  scatter.dof = static_cast<double>(count - 1);
  double previous = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Average block = average_of(piece_of(stretch, i, count), pool, residuals);
    const double deviation = std::sqrt(block.weight) * (block.mean() - scatter.average.mean());
    scatter.squares += squared(deviation);
    scatter.products += deviation * previous;
    previous = deviation;
  }
  // Subtracting the replica's own mean makes neighbours look opposed.
  scatter.products += scatter.squares / static_cast<double>(count);
  return scatter;
}

}  // namespace

bool start_differs(const Pool& pool, const RunningSum& residuals) {
  std::vector<Stretch> early;
  std::vector<Stretch> late;
  std::size_t longest = 0;
  std::size_t late_bins = 0;
  for (const Stretch& opening : pool.openings()) {
    if (opening.size() < 2) continue;
    early.push_back(piece_of(opening, 0, 2));
    late.push_back(piece_of(opening, 1, 2));
    longest = std::max(longest, early.back().size());
    late_bins += late.back().size();
  }
  if (late_bins < 4) return false;

  // The noise comes from the second halves alone, which a transient leaves clean.
  const Blocking blocking(late, pool.weights());
  const Average settled{blocking.sum(residuals), blocking.weight()};
  const Plateau noise = blocking.plateau(residuals);
  const double windows = std::ceil(std::log2(static_cast<double>(longest))) + 1;

  for (std::size_t length = 1; length < 2 * longest; length *= 2) {
    Average start;
    for (Stretch window : early) {
      window.end = std::min(window.end, window.begin + length);
      start += average_of(window, pool, residuals);
    }
    // A skewed distribution strays further than its variance suggests.
    const double excursion = widest_excursion(late, length, settled.mean(), pool, residuals);
    const double variance = std::max(noise.variance / settled.weight, excursion / 6);
    const double t_squared = squared(start.mean() - settled.mean()) /
                             (variance * (1 / start.weight + 1 / settled.weight));
    if (windows * variance_ratio_tail(t_squared, 1, noise.dof) < 5 * equilibrium_false_alarm) {
      return true;
    }
  }
  return false;
}

bool halves_differ(const Pool& pool, const RunningSum& residuals) {
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (const Stretch& opening : pool.openings()) {
    const std::size_t half = opening.size() / 2;
    if (half == 0) continue;
    // Equal halves make the change symmetric about zero, however skewed the bins are.
    const Average first = average_of({opening.begin, opening.begin + half}, pool, residuals);
    const Average last = average_of({opening.end - half, opening.end}, pool, residuals);
    const double change = std::sqrt(first.weight + last.weight) * (last.mean() - first.mean());
    sum += change;
    squares += squared(change);
    ++count;
  }
  const double spread = squares - squared(sum) / count;
  // Whole-numbered observables can change alike by chance in a few short replicas.
  if (count < 4 || spread <= 1e-9 * squares) return false;
  const double t_squared = squared(sum) / count / (spread / (count - 1));
  return variance_ratio_tail(t_squared, 1, count - 1) < equilibrium_false_alarm;
}

bool replicas_differ(const Pool& pool, const RunningSum& residuals) {
  std::vector<ReplicaScatter> replicas;
  ReplicaScatter all;
  for (const Stretch& opening : pool.openings()) {
    if (opening.size() < 4) continue;
    const ReplicaScatter& replica = replicas.emplace_back(scatter_within(opening, pool, residuals));
    all.average += replica.average;
    all.squares += replica.squares;
    all.products += replica.products;
    all.dof += replica.dof;
  }
  if (replicas.size() < 2) return false;

  // Correlated blocks understate the variance of their replica's mean.
  const double correlation = all.squares > 0 ? std::clamp(all.products / all.squares, 0.0, 0.9) : 0;
  const double inflation = (1 + correlation) / (1 - correlation);
  double chi_squared = 0;
  double largest = 0;
  for (const ReplicaScatter& replica : replicas) {
    // Its own variance excuses a replica that met a heavy tail, or has a shorter spacing.
    const double variance = std::max(replica.squares / replica.dof, all.squares / all.dof);
    const double term = replica.average.weight *
                        squared(replica.average.mean() - all.average.mean()) /
                        (inflation * variance);
    chi_squared += term;
    largest = std::max(largest, term / (1 - replica.average.weight / all.average.weight));
  }
  const auto count = static_cast<double>(replicas.size());
  const double ratio = chi_squared / (count - 1);
  // Very many replicas would expose even the small inaccuracy of `inflation`.
  const bool all_differ =
      ratio > 1.5 && variance_ratio_tail(ratio, count - 1, all.dof) < equilibrium_false_alarm;
  return all_differ || count * variance_ratio_tail(largest, 1, all.dof) < equilibrium_false_alarm;
}

}  // namespace loopworm
