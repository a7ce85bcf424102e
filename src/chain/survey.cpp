#include "chain/survey.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "chain/engines/directed/strand_worm.hpp"
#include "chain/engines/general/general_pace.hpp"
#include "chain/engines/general/general_worm.hpp"
#include "chain/paces.hpp"
#include "chain/weights.hpp"

namespace loopworm {
namespace {

/// Nearby points then share a survey, and the last bits of a math library decide nothing.
double with_bits(double value, int bits) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, bits)), exponent - bits);
}

/// The smallest torus with so many sites, unless the point's own is smaller.
ChainPoint shrunk(ChainPoint point, double sites) {
  const int own = point.L;
  point.L = point.lattice.smallest_L();
  while (point.L < own && point.sites() < sites) point.L += point.lattice.step_of_L();
  return point;
}

Survey remembered_survey(const ChainPoint& point) {
  static std::mutex guard;
  static std::map<ChainPoint, Survey> known;
  const std::lock_guard lock(guard);
  const auto found = known.find(point);
  if (found != known.end()) return found->second;
  Heartbeat idle;
  return known[point] = survey_of(point, idle);
}

/// A quantity that grows as V^power at a critical point, as V above it, and levels off below.
double extrapolated(double small, double middle, double growth, double further, double power) {
  if (!(small > 0 && middle > small)) return middle;
  const double slope = std::log(middle / small) / std::log(growth);
  if (slope >= power) return middle * std::pow(further, std::min(slope, 1.0));
  // 1 / value = 1 / limit + b / V^power
  const double finite_part = (1 / small - 1 / middle) / (std::pow(growth, power) - 1);
  return 1 / (1 / middle - finite_part * (1 - std::pow(further, -power)));
}

}  // namespace

ChainPoint tame(ChainPoint point) {
  point.algorithm = "directed";
  point.n = std::clamp(point.n, 0.1, 100.0);
  point.x = std::min(point.x, 10.0);
  if (point.model == ModelKind::spin) {
    point.n = std::min(point.n, 10.0);
    point.x = std::min(point.x, 4 * point.x / mean_site_weight(point));
  }
  return point;
}

Survey survey_of(const ChainPoint& point, Heartbeat& heartbeat) {
  constexpr StreamKey key = {0, 0};
  const ChainSettings settings = {tame(point), automatic};
  const double sites = point.sites();
  // A small torus is cheap, and has few returns in a sample.
  const bool is_general = needs_general_engine(point);
  const double burn_in = is_general ? general_burn_in(settings.point)
                                    : strand_pace(settings.point, {}).samples_to_forget;
  const auto samples = static_cast<std::uint64_t>(std::max({24.0, burn_in / 4, 100'000 / sites}));
  const std::unique_ptr<Chain> chain =
      is_general ? make_general_worm(settings) : make_strand_worm(settings);
  chain->warm_start(key, heartbeat);
  chain->run_bin(key, -1, samples, heartbeat);
  const Sums sums = chain->run_bin(key, 0, samples, heartbeat).sums;
  return {.chi = sums.mean("chi"),
          .hits_per_return = sums.mean("hits"),
          .path_sites = sums["open.Lp"] / std::max(sums["open.measurements"], 1.0),
          .loop_size = sums.mean("L2"),
          .bonds = (sums.has("bonds") ? sums.mean("bonds") : sums["Nb_origin"] + sums.mean("dNb")) /
                   sites,
          .loops = sums.mean("Nl") / sites,
          .runs_per_hit = is_general ? sums["runs"] / sums["hits"] : 0};
}

Survey quick_survey(const ChainPoint& point) {
  ChainPoint rounded = tame(point);
  rounded.n = with_bits(rounded.n, 6);
  const bool is_large = point.sites() > 1e5;
  const double middle_sites = is_large ? 16384 : 2048;
  // Rounding must not reach x = 1, which unequal couplings cannot have.
  rounded.x =
      std::min(with_bits(rounded.x, is_large ? 10 : 9), has_unlike_bonds(point) ? 0.999 : 10);
  const ChainPoint middle = shrunk(rounded, middle_sites);
  Survey survey = remembered_survey(middle);
  const ChainPoint small = shrunk(rounded, middle_sites / 8);
  if (middle.L == point.L || small.L == middle.L) return survey;

  const Survey smaller = remembered_survey(small);
  const auto extend = [&](double Survey::*size, double power) {
    survey.*size =
        with_bits(extrapolated(smaller.*size, survey.*size, middle.sites() / small.sites(),
                               point.sites() / middle.sites(), power),
                  8);
  };
  // The exponents hardly depend on n or the lattice.
  const bool is_flat = point.lattice.dimension() == 2;
  extend(&Survey::chi, is_flat ? 0.875 : 0.655);
  extend(&Survey::hits_per_return, is_flat ? 0.875 : 0.655);
  extend(&Survey::path_sites, is_flat ? 0.7 : 0.58);
  extend(&Survey::loop_size, is_flat ? 0.4 : 0.15);
  return survey;
}

}  // namespace loopworm
