#include "chain/paces.hpp"

#include <algorithm>
#include <cmath>

#include "chain/warm_start.hpp"

namespace loopworm {
namespace {

/// Once the arrays outgrow the caches.
double cache_penalty(const ChainPoint& point) {
  return std::clamp(std::log2(point.sites() / 65536) / 6 + 1, 1.0, 2.5);
}

double tracing_time(const ChainPoint& point, const Survey& survey) {
  return 100 + point.sites() * (0.5 + 15 * survey.bonds);
}

/// Sweeps from an empty lattice. Small loops take longer to build up as n grows.
double cold_sweeps(const ChainPoint& point) { return 150 + 15 * std::min(point.n, 100.0); }

/// In two dimensions the autocorrelation time keeps growing with L, so a warm start saves nothing.
double directed_sweeps(const ChainPoint& point) {
  const bool is_warm = has_warm_start(point) && point.lattice.dimension() == 3;
  return is_warm ? 30 * std::max(1.0, std::min(point.n, 100.0) / 10) : cold_sweeps(point);
}

}  // namespace

double critical_walk_length(const ChainPoint& point) {
  // Walks share their exponent on all lattices: 1/ν = 4/3 in two dimensions and 1.7 in three.
  const double exponent = point.lattice.dimension() == 2 ? 2.0 / 3 : 1.7 / 3;
  return std::min(point.sites() / 2, 1.5 * std::pow(point.sites(), exponent));
}

Pace lifted_pace(const ChainPoint& point, const Survey& /*survey*/) {
  // At x_c the length diffuses, and needs about its square in hits. Above, it fills the lattice.
  const double length = critical_walk_length(point);
  const double hits = std::max(64.0, 8 * length);
  return {hits, 200 + std::max(3 * length * length, 30 * point.sites()) / hits, 5};
}

Pace berretti_sokal_pace(const ChainPoint& point, const Survey& /*survey*/) {
  const double length = critical_walk_length(point);
  return {std::max(64.0, 4 * length * length), 200, 22};
}

Pace strand_pace(const ChainPoint& point, const Survey& survey) {
  // At a critical point a hit is this much work: runs get shorter as n grows.
  const double work_per_hit = 1.6 + 0.4 * std::min(point.n, 10.0);
  return {point.sites() / survey.work_per_return, directed_sweeps(point) * work_per_hit,
          2.5 * cache_penalty(point) * survey.work_per_return};
}

Pace leg_pace(const ChainPoint& point, const Survey& survey) {
  const double hits = survey.hits_per_return + 3;
  return {point.sites() / hits / 2, 2 * cold_sweeps(point), 35 * hits, tracing_time(point, survey)};
}

Pace diffusing_pace(const ChainPoint& point, const Survey& survey) {
  const bool asks_connectivity = point.algorithm == "worm" && point.n != 1;
  const double hit = asks_connectivity ? 35 + 3 * survey.loop_size : 22;
  // Where one worm fills the lattice, most others are still short, and change nothing.
  return {std::max(4.0, 2 * point.sites() / (survey.chi + 3)), 8 * cold_sweeps(point),
          hit * (survey.chi + 3), tracing_time(point, survey)};
}

Pace plaquette_pace(const ChainPoint& point, const Survey& survey) {
  const double side = point.lattice.is_classic()
                          ? point.L
                          : std::pow(point.sites(), 1.0 / point.lattice.dimension());
  return {1, 1000 + 20 * std::pow(side, 2.3), point.sites() * (150 + 3 * survey.loop_size),
          tracing_time(point, survey)};
}

Pace cluster_pace(const ChainPoint& point, const Survey& /*survey*/) {
  return {1, 300, 80 * point.sites(), 20 * point.sites()};
}

}  // namespace loopworm
