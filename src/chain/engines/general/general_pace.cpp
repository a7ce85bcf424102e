#include "chain/engines/general/general_pace.hpp"

#include <algorithm>
#include <cmath>

#include "chain/chain.hpp"
#include "chain/warm_start.hpp"
#include "chain/weights.hpp"
#include "lattice/torus.hpp"

namespace loopworm {
namespace {

/// By how much a sweep is longer than one hit a site.
double sweep_factor(const ChainPoint& point) { return std::max(1.0, passages_bound(point) / 2); }

/// The survey of spins is made at a tamer point, whose lines are fewer.
double passages_per_site(const ChainPoint& point, const Survey& survey) {
  if (point.model != ModelKind::spin) return survey.bonds;
  return survey.bonds * passages_bound(point) / passages_bound(tame(point));
}

double hit_nanoseconds(const ChainPoint& point, const Survey& survey) {
  const double long_share =
      std::min(1.0, 2 * survey.path_sites / (survey.bonds * point.sites() + 1));
  const double long_meeting = 450 * std::min(1.0, survey.path_sites / 1500);
  // On a nearly empty lattice most runs end without a meeting.
  const double run = 25 + 75 * std::min(1.0, 10 * survey.bonds) + long_share * long_meeting;
  // At a shared site the loop model looks up each passage's legs. Spins need a hash table from the
  // eighth passage on.
  const double passages = passages_per_site(point, survey);
  const double shared_site = point.model == ModelKind::spin
                                 ? 40 * std::clamp((passages - 2) / 6, 0.0, 1.0)
                                 : 10 * passages * (passages + 1);
  const double step = point.lattice.has_equal_couplings() ? 2.5 : 6;
  // Spins meet more often, and each meeting waits for an address.
  const double penalty = std::pow(cache_penalty(point), point.model == ModelKind::spin ? 2 : 1);
  return penalty * (step + shared_site + survey.runs_per_hit * run);
}

}  // namespace

bool needs_general_engine(const ChainPoint& point) {
  return point.model != ModelKind::loop || point.intersection || !point.lattice.is_trivalent() ||
         !point.lattice.has_equal_couplings();
}

double passages_bound(const ChainPoint& point) {
  if (point.model == ModelKind::spin) return point.n * mean_site_weight(point) / 2;
  const double crossing = std::max(1.0, point.intersection.value_or(1));
  return std::min(point.lattice.mean_degree(), crossing * mean_site_weight(point)) / 2;
}

std::uint64_t general_sample_hits(const ChainPoint& point) {
  return static_cast<std::uint64_t>(std::max(0.4 * point.sites() * sweep_factor(point), 32.0));
}

double general_burn_in(const ChainPoint& point) {
  const bool is_warm = tile_of(point) && point.lattice.dimension() == 3;
  const double sweeps = is_warm ? warm_sweeps(point) : cold_sweeps(point);
  return sweeps * point.sites() * sweep_factor(point) /
         static_cast<double>(general_sample_hits(point));
}

std::optional<ChainPoint> tile_of(const ChainPoint& point) {
  ChainPoint half = point;
  const int step = point.lattice.step_of_L();
  half.L = point.L / step / 2 * step;
  const bool has_tiles =
      point.n > 0 && point.sites() >= least_sites_for_tiles && half.L >= point.lattice.smallest_L();
  return has_tiles ? std::optional(half) : std::nullopt;
}

unsigned address_planes(const ChainPoint& point) {
  const double bound = passages_bound(point);
  if (point.model == ModelKind::spin) return static_cast<unsigned>(std::ceil(1.5 + bound));
  return point.intersection.value_or(point.n) == 0 ? 1 : static_cast<unsigned>(2 + bound);
}

Pace general_pace(const ChainPoint& point, const Survey& survey) {
  const auto sample = static_cast<double>(general_sample_hits(point));
  const double hits = survey.hits_per_return * sweep_factor(point) / sweep_factor(tame(point));
  return {sample / (hits + hits_of_a_return), general_burn_in(point),
          15 + hit_nanoseconds(point, survey) * hits};
}

Pace general_walk_pace(const ChainPoint& point, const Survey& survey) {
  Pace pace = lifted_pace(point, survey);
  pace.samples_to_forget *= sweep_factor(point);
  pace.nanoseconds_per_update = hit_nanoseconds(point, survey) + (has_unlike_bonds(point) ? 4 : 0);
  return pace;
}

Footprint general_footprint(const ChainPoint& point) {
  const auto slots = static_cast<double>(Torus::slots_of(point.lattice, point.L));
  const Survey survey = quick_survey(point);
  const double passages = point.sites() * passages_per_site(point, survey);
  const double loops = passages * survey.loops / std::max(survey.bonds, 1e-9);
  const double crowds = point.sites() * std::clamp((passages / point.sites() - 2) / 6, 0.0, 1.0);
  const double tables = 100 * point.lattice.sites() * point.lattice.mean_degree();
  const double histogram = point.n == 0 ? 16 * passages : 0;
  return {
      slots * (1 + 4 * address_planes(point)) + 15 * passages + 100 * crowds + tables + histogram,
      16 + passages * (passages_bound(point) * point.lattice.mean_degree() > 64 ? 2 : 1) +
          5 * loops};
}

}  // namespace loopworm
