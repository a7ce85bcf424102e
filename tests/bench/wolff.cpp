// The rival in against_clusters.py: Wolff's update with cluster estimators of chi and xi_L.
//
// `seconds` counts the updates and their estimators. It leaves out the burn-in, and the passes over
// all spins that give the slope of xi_L.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <numbers>
#include <string_view>
#include <valarray>
#include <vector>

#include "bench/wolff_clusters.hpp"
#include "random/generator.hpp"

namespace loopworm::bench {
namespace {

constexpr const char* usage =
    "Usage: wolff ising|heisenberg X L SECONDS [SEED]\n"
    "X is tanh K or K / 3, between 0 and 1. L is a power of two from 4 to 1024.\n";

// A sweep flips as many spins as there are sites.
constexpr double burn_in_sweeps = 100;
/// Blocks that are too short make the errors too small, and so favour this program.
constexpr double block_sweeps = 20;
constexpr std::size_t least_blocks = 10;
/// Between two readings of the clock.
constexpr double least_flips = 30'000;

/// `uniform` and `wave` are the structure factor at k = 0 and at the smallest other k. `bonds` is
/// the sum of s·s′ over all edges.
enum Column : std::uint8_t {
  clusters,
  flips,
  cluster_uniform,
  cluster_wave,
  passes,
  bonds,
  uniform,
  uniform_bonds,
  wave,
  wave_bonds,
  columns
};
using Totals = std::valarray<double>;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

template <class Clusters>
class Simulation {
 public:
  Simulation(const Cube& cube, double x, std::uint64_t seed)
      : cube_(cube), update_(cube, x), random_({seed, 0}, 0) {
    for (std::uint32_t layer = 0; layer < cube.side(); ++layer) {
      phases_.push_back(std::polar(1.0, 2 * std::numbers::pi * layer / cube.side()));
    }
  }

  void flip(Totals& totals) {
    const auto members = update_.flip(random_);
    double moment = 0;
    std::array<std::complex<double>, 3> modes{};
    for (std::size_t member = 0; member < members.size(); ++member) {
      const double projection = update_.projection(member);
      moment += projection;
      for (unsigned axis = 0; axis < 3; ++axis) {
        modes[axis] += projection * phases_[cube_.coordinate(members[member], axis)];
      }
    }
    const auto size = static_cast<double>(members.size());
    const double weight = Clusters::components / size;
    totals[clusters] += 1;
    totals[flips] += size;
    totals[cluster_uniform] += weight * moment * moment;
    for (const auto& mode : modes) totals[cluster_wave] += weight * std::norm(mode) / 3;
  }

  /// A cluster's estimators do not have the spins' covariance with the energy, so the slope needs
  /// the plain ones.
  void measure_all_spins(Totals& totals) const {
    const std::size_t L = cube_.side();
    std::vector<Floats> layers(3 * L);
    double alignment = 0;
    for (std::uint32_t site = 0; site < cube_.sites(); ++site) {
      const Floats spin = update_.spin(site);
      Floats field{};
      for (unsigned axis = 0; axis < 3; ++axis) {
        layers[axis * L + cube_.coordinate(site, axis)] += spin;
        field += update_.spin(cube_.moved(site, cube_.step(axis)));
      }
      field *= spin;
      alignment += field[0] + field[1] + field[2];
    }
    double at_zero = 0;
    double at_wave = 0;
    for (unsigned component = 0; component < Clusters::components; ++component) {
      for (unsigned axis = 0; axis < 3; ++axis) {
        double moment = 0;
        std::complex<double> mode;
        for (std::size_t layer = 0; layer < L; ++layer) {
          const double part = layers[axis * L + layer][component];
          moment += part;
          mode += part * phases_[layer];
        }
        at_zero += moment * moment;
        at_wave += std::norm(mode);
      }
    }
    totals[passes] += 1;
    totals[bonds] += alignment;
    totals[uniform] += at_zero;
    totals[uniform_bonds] += at_zero * alignment;
    totals[wave] += at_wave;
    totals[wave_bonds] += at_wave * alignment;
  }

 private:
  Cube cube_;
  Clusters update_;
  Generator random_;
  std::vector<std::complex<double>> phases_;
};

/// Prints a member of a JSON object: the value, and its error by the jackknife.
void print_estimate(const char* name, const std::vector<Totals>& blocks, const Totals& all,
                    auto formula) {
  const double value = formula(all);
  double scatter = 0;
  for (const Totals& block : blocks) scatter += std::pow(formula(all - block) - value, 2);
  const double error = std::sqrt(scatter * (1 - 1 / static_cast<double>(blocks.size())));
  if (std::isfinite(error)) {
    std::printf("\"%s\": {\"mean\": %.9g, \"error\": %.4g}, ", name, value, error);
  }
}

template <class Clusters>
int simulate(const Cube& cube, double x, double budget, std::uint64_t seed) {
  Simulation<Clusters> simulation(cube, x, seed);
  const double sweep = std::max<double>(cube.sites(), least_flips);
  Totals warm(columns);
  for (int half = 0; half < 2; ++half) {
    for (warm = 0; warm[flips] < burn_in_sweeps / 2 * sweep;) simulation.flip(warm);
  }
  // A fixed number of clusters: stopping at a number of flips would favour large ones.
  const auto per_sweep = static_cast<std::uint64_t>(sweep * warm[clusters] / warm[flips]) + 1;

  std::vector<Totals> blocks;
  Totals all(columns);
  double seconds = 0;
  while (seconds < budget || blocks.size() < least_blocks) {
    Totals& block = blocks.emplace_back(columns);
    while (block[passes] < block_sweeps) {
      const double start = cpu_seconds();
      for (std::uint64_t count = 0; count < per_sweep; ++count) simulation.flip(block);
      seconds += cpu_seconds() - start;
      simulation.measure_all_spins(block);
    }
    all += block;
  }

  const double scale = 2 * cube.side() * std::sin(std::numbers::pi / cube.side());
  const auto ratio = [](const Totals& t) { return t[cluster_uniform] / t[cluster_wave]; };
  const auto xi_L = [&](const Totals& t) { return std::sqrt(ratio(t) - 1) / scale; };
  std::printf("{");
  print_estimate("chi", blocks, all,
                 [](const Totals& t) { return t[cluster_uniform] / t[clusters]; });
  print_estimate("xi_L", blocks, all, xi_L);
  print_estimate("dxi_L_dx", blocks, all, [&](const Totals& t) {
    const double log_slope = t[uniform_bonds] / t[uniform] - t[wave_bonds] / t[wave];
    return Clusters::coupling_slope(x) * log_slope * ratio(t) / (2 * scale * scale * xi_L(t));
  });
  print_estimate("energy", blocks, all,
                 [&](const Totals& t) { return -t[bonds] / t[passes] / cube.sites(); });
  std::printf("\"blocks\": %zu, \"flips\": %.0f, \"seconds\": %.4f}\n", blocks.size(), all[flips],
              seconds);
  return 0;
}

/// NaN unless the whole text is a number.
double number(const char* text) {
  char* end = nullptr;
  const double value = std::strtod(text, &end);
  return end != text && *end == '\0' ? value : NAN;
}

int run(const std::vector<const char*>& words) {
  if (words.size() == 4 || words.size() == 5) {
    const std::string_view model = words[0];
    const double x = number(words[1]);
    const double L = number(words[2]);
    const double budget = number(words[3]);
    const double seed = words.size() == 5 ? number(words[4]) : 1;
    if (x > 0 && x < 1 && L >= 4 && L <= 1024 && L == std::bit_floor(static_cast<unsigned>(L)) &&
        std::isfinite(budget) && seed >= 0 && seed < 0x1p63) {
      const Cube cube(static_cast<std::uint32_t>(L));
      const auto key = static_cast<std::uint64_t>(seed);
      if (model == "ising") return simulate<IsingClusters>(cube, x, budget, key);
      if (model == "heisenberg") return simulate<HeisenbergClusters>(cube, x, budget, key);
    }
  }
  std::fputs(usage, stderr);
  return 2;
}

}  // namespace
}  // namespace loopworm::bench

int main(int count, char** words) { return loopworm::bench::run({words + 1, words + count}); }
