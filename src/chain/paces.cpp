#include "chain/paces.hpp"

#include <algorithm>
#include <cmath>

#include "chain/engines/directed/strand_worm.hpp"
#include "chain/warm_start.hpp"

namespace loopworm {
namespace {

double tracing_time(const ChainPoint& point, const Survey& survey) {
  return 100 + point.sites() * (0.5 + 15 * survey.bonds);
}

double directed_sweeps(const ChainPoint& point) {
  const bool is_warm = has_warm_start(point) && point.lattice.dimension() == 3;
  return is_warm ? warm_sweeps(point) : cold_sweeps(point);
}

/// The runs of erasing for each hit.
double turns_per_hit(const ChainPoint& point) { return std::max(0.0, 1 - 1 / (2 * point.x)) / 2; }

double strand_hit(const ChainPoint& point, const Survey& survey) {
  const double long_share =
      std::min(1.0, 2 * survey.path_sites / (survey.bonds * point.sites() + 1));
  const double long_meeting = 1000 * std::min(1.0, survey.path_sites / 12'000);
  return 2.5 + turns_per_hit(point) * (110 + long_share * long_meeting);
}

double leg_hit(const ChainPoint& point) { return 12 + 60 * turns_per_hit(point); }

double critical_walk_length(const ChainPoint& point) {
  // Walks share their exponent on all lattices: 1/ν = 4/3 in two dimensions and 1.7 in three.
  const double exponent = point.lattice.dimension() == 2 ? 2.0 / 3 : 1.7 / 3;
  return std::min(point.sites() / 2, 1.5 * std::pow(point.sites(), exponent));
}

Pace diffusing_pace(const ChainPoint& point, const Survey& survey, double hit) {
  // Where one worm fills the lattice, most others are still short, and change nothing.
  return {std::max(4.0, 2 * point.sites() / (survey.chi + 3)), 8 * cold_sweeps(point),
          hit * (survey.chi + 3), tracing_time(point, survey)};
}

}  // namespace

std::uint64_t whole_count(double count) {
  return static_cast<std::uint64_t>(std::clamp(std::round(count), 1.0, 1e15));
}

double cache_penalty(const ChainPoint& point) {
  return std::clamp(std::log2(point.sites() / 65536) / 10 + 1, 1.0, 2.0);
}

// Small loops take longer to build up as n grows.
double cold_sweeps(const ChainPoint& point) { return 150 + 15 * std::min(point.n, 100.0); }
double warm_sweeps(const ChainPoint& point) {
  return 30 * std::max(1.0, std::min(point.n, 100.0) / 10);
}

Pace lifted_pace(const ChainPoint& point, const Survey& survey) {
  // At x_c the length diffuses, and needs about its square in hits. Above, it fills the lattice.
  const double length = critical_walk_length(point);
  const double hits = std::max(64.0, 8 * length);
  const double reversal = 0.06 * std::min(survey.path_sites, 4096.0) *
                          std::min(1.0, 3 * survey.path_sites / point.sites());
  return {hits, 200 + std::max(3 * length * length, 30 * point.sites()) / hits,
          2 + 40 * std::max(0.0, 0.5 - point.x) + turns_per_hit(point) * (110 + reversal)};
}

Pace berretti_sokal_pace(const ChainPoint& point, const Survey& /*survey*/) {
  const double length = critical_walk_length(point);
  return {std::max(64.0, 4 * length * length), 200, 16};
}

Pace strand_pace(const ChainPoint& point, const Survey& survey) {
  const auto sample = static_cast<double>(default_sample_hits(point));
  return {sample / (survey.hits_per_return + hits_of_a_return),
          directed_sweeps(point) * point.sites() / std::max(sample, 0.4 * point.sites()),
          cache_penalty(point) * (60 + strand_hit(point, survey) * survey.hits_per_return)};
}

Pace leg_pace(const ChainPoint& point, const Survey& survey) {
  const double hits = survey.hits_per_return + hits_of_a_return;
  return {std::max(1.0, point.sites() / hits / 2), 2 * cold_sweeps(point), leg_hit(point) * hits,
          tracing_time(point, survey)};
}

std::optional<Survey> evident_sizes(const ChainPoint& point) {
  if (point.x > 0.5 && point.sites() > 2000) return std::nullopt;
  // Walks that may cross themselves give an upper bound.
  const double free_walks = 6 * point.x / std::max(1 - 2 * point.x, 0.1);
  return Survey{.hits_per_return = 1 + std::min(free_walks, point.sites())};
}

bool prefers_colors(const ChainPoint& point, const Survey& survey) {
  return point.n >= 1 && strand_hit(point, survey) > 2 * leg_hit(point);
}

Pace searching_pace(const ChainPoint& point, const Survey& survey) {
  // Unless n = 1, a hit may have to ask whether its edge lies on a cycle.
  return diffusing_pace(point, survey, point.n != 1 ? 30 + 0.3 * survey.loop_size : 16);
}

Pace colored_pace(const ChainPoint& point, const Survey& survey) {
  return diffusing_pace(point, survey, 16);
}

Pace plaquette_pace(const ChainPoint& point, const Survey& survey) {
  const double side = point.lattice.is_classic()
                          ? point.L
                          : std::pow(point.sites(), 1.0 / point.lattice.dimension());
  return {1, 1000 + 20 * std::pow(side, 2.3), point.sites() * (150 + 3 * survey.loop_size),
          tracing_time(point, survey)};
}

Pace cluster_pace(const ChainPoint& point, const Survey& /*survey*/) {
  return {1, 300, 50 * point.sites(), 12 * point.sites()};
}

}  // namespace loopworm
