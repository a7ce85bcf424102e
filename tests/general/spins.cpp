#include "general/spins.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <random>
#include <utility>
#include <valarray>
#include <vector>

namespace loopworm::reference {
namespace {

using Spin = std::vector<double>;
using Spins = std::vector<Spin>;

double dot(const Spin& a, const Spin& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Sums over configurations of some quantities, and after them of each quantity times the alignment
/// A = Σ s·s′ J / J_max. The latter carry the sums to a nearby temperature.
using Moments = std::valarray<double>;

class SpinMeter {
 public:
  explicit SpinMeter(const ChainPoint& point) : torus(point.lattice, point.L), point_(point) {
    std::map<Position, int> known;
    for (int pair = 0; pair < torus.sites * torus.sites; ++pair) {
      const int from = pair / torus.sites;
      const int to = pair % torus.sites;
      Coordinates cells = torus.cell_of(to) + torus.extent;
      for (int axis = 0; axis < 3; ++axis) {
        cells[axis] = (cells[axis] - torus.cell_of(from)[axis]) % torus.extent[axis];
      }
      const Position r = torus.separation(from, to, cells);
      const auto [entry, is_new] = known.emplace(r, static_cast<int>(known.size()));
      if (is_new) separations_.push_back(r);
      separation_of_pair_.push_back(entry->second);
    }
    for (const Step& edge : torus.edges) {
      spans_.push_back(torus.separation(edge.from, edge.to, edge.offset));
      const double x = bond_weight(point, edge.strength);
      bond_factors_.push_back(x / (1 - x * x));
    }
    sample_.resize(first_separation + separations_.size());
  }

  [[nodiscard]] Moments zero() const { return Moments(2 * sample_.size()); }

  [[nodiscard]] double alignment_of(const Spins& spins) const {
    double sum = 0;
    for (const Step& edge : torus.edges) {
      sum += edge.strength * dot(spins[edge.from], spins[edge.to]);
    }
    return sum;
  }

  void add(Moments& moments, const Spins& spins, double weight) {
    std::ranges::fill(sample_, 0);
    sample_[count] = 1;
    sample_[alignment] = alignment_of(spins);
    sample_[squared_alignment] = sample_[alignment] * sample_[alignment];
    for (int from = 0, pair = 0; from < torus.sites; ++from) {
      for (int to = 0; to < torus.sites; ++to, ++pair) {
        sample_[first_separation + separation_of_pair_[pair]] += dot(spins[from], spins[to]);
      }
    }
    for (const Step& edge : torus.edges) {
      const double product = dot(spins[edge.from], spins[edge.to]);
      sample_[ising_bonds] += bond_factors_[edge.edge] * product;
      for (int axis = 0; axis < torus.dimension; ++axis) {
        const double span = spans_[edge.edge][axis];
        sample_[stretch + axis] += edge.strength * span * span * product;
      }
    }
    for (std::size_t a = 0; a < spins[0].size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) add_currents(spins, a, b);
    }
    for (std::size_t k = 0; k < sample_.size(); ++k) {
      moments[k] += weight * sample_[k];
      moments[sample_.size() + k] += weight * sample_[k] * sample_[alignment];
    }
  }

  [[nodiscard]] Values values(const Moments& moments) const {
    const double step = 1e-5 * coupling_of(point_);
    const auto x_at = [&](double shift) {
      return at_coupling(point_, coupling_of(point_) + shift).x;
    };
    Values values = values_at(moments, 0);
    add_slopes(values, values_at(moments, -step), values_at(moments, step),
               x_at(step) - x_at(-step));
    if (point_.model == ModelKind::spin) return values;
    // An edge is a bond with the probability x (<s s'> − x) / (1 − x²).
    double& bonds = values["Nb"] = moments[ising_bonds] / moments[count];
    for (const Step& edge : torus.edges) {
      bonds -= bond_factors_[edge.edge] * bond_weight(point_, edge.strength);
    }
    return values;
  }

  const Torus torus;

 private:
  static constexpr int count = 0;
  static constexpr int alignment = 1;
  static constexpr int squared_alignment = 2;
  static constexpr int ising_bonds = 3;
  static constexpr int stretch = 4;
  static constexpr int squared_current = stretch + 3;
  static constexpr int first_separation = squared_current + 3;

  void add_currents(const Spins& spins, std::size_t a, std::size_t b) {
    Position current{};
    for (const Step& edge : torus.edges) {
      const Spin& s = spins[edge.from];
      const Spin& t = spins[edge.to];
      const double flow = edge.strength * (s[a] * t[b] - s[b] * t[a]);
      for (int axis = 0; axis < 3; ++axis) current[axis] += flow * spans_[edge.edge][axis];
    }
    for (int axis = 0; axis < 3; ++axis) {
      sample_[squared_current + axis] += current[axis] * current[axis];
    }
  }

  [[nodiscard]] Values values_at(const Moments& moments, double shift) const {
    const auto sum = [&](std::size_t k) {
      return moments[k] + shift * moments[sample_.size() + k];
    };
    const auto mean = [&](std::size_t k) { return sum(k) / sum(count); };
    const double K = coupling_of(point_) + shift;
    const double sites = torus.sites;

    std::map<Position, double> products;
    double chi = 0;
    for (std::size_t k = 0; k < separations_.size(); ++k) {
      chi += products[separations_[k]] = mean(first_separation + k) / sites;
    }
    Values values = correlations(torus, products);
    const double variance = mean(squared_alignment) - mean(alignment) * mean(alignment);
    values.insert({{"chi", chi},
                   {"m2", chi / sites},
                   {"energy", -mean(alignment) / sites},
                   {"specific_heat", K * K * variance / sites}});
    if (point_.model != ModelKind::spin) return values;

    values["Nb"] = K * mean(alignment);
    values["C"] = (K * mean(alignment) + K * K * variance) / sites;
    // A twist φ in one plane turns the weight of a loop of winding w into n − 2 + 2 cos wφ.
    for (int axis = 0; axis < torus.dimension && point_.n >= 2; ++axis) {
      const double windings =
          K * mean(stretch + axis) - K * K * mean(squared_current + axis) / (point_.n - 1);
      values[element("W2_axis", axis)] = windings;
      values["W2"] += windings / torus.dimension;
    }
    return values;
  }

  ChainPoint point_;
  std::vector<Position> separations_;
  std::vector<int> separation_of_pair_;
  std::vector<Position> spans_;
  std::vector<double> bond_factors_;
  std::vector<double> sample_;
};

struct Node {
  Spin spin;
  double weight;
};

/// The roots of a Legendre polynomial by Newton's method, with Gauss's weights.
std::vector<std::array<double, 2>> gauss_legendre(int order) {
  std::vector<std::array<double, 2>> rule;
  for (int root = 0; root < order; ++root) {
    double z = std::cos(std::numbers::pi * (root + 0.75) / (order + 0.5));
    double slope = 0;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double value = 1;
      double lower = 0;
      for (int k = 1; k <= order; ++k) {
        lower = std::exchange(value, ((2 * k - 1) * z * value - (k - 1) * lower) / k);
      }
      slope = order * (z * value - lower) / (z * z - 1);
      z -= value / slope;
    }
    rule.push_back({z, 2 / ((1 - z * z) * slope * slope)});
  }
  return rule;
}

/// A rotation brings the spin of site 0 to the pole, and that of site 1 to the first meridian.
std::vector<Node> nodes_of_site(int site, int n, int nodes) {
  Spin pole(n);
  pole.back() = 1;
  if (site == 0) return {{pole, 1}};
  if (n == 1) return {{{1}, 1}, {{-1}, 1}};
  std::vector<Node> rule;
  for (int k = 0; k < (n == 3 && site == 1 ? 1 : nodes); ++k) {
    const double angle = 2 * std::numbers::pi * k / nodes;
    if (n == 2) {
      rule.push_back({{std::cos(angle), std::sin(angle)}, 1});
      continue;
    }
    for (const auto& [z, weight] : gauss_legendre(nodes / 2)) {
      const double radius = std::sqrt(1 - z * z);
      rule.push_back({{radius * std::cos(angle), radius * std::sin(angle), z}, weight});
    }
  }
  return rule;
}

}  // namespace

Values integrate_spins(const ChainPoint& point, int nodes) {
  SpinMeter meter(point);
  Moments moments = meter.zero();
  Spins spins(meter.torus.sites);
  std::vector<std::vector<Node>> rules(spins.size());
  for (int site = 0; site < meter.torus.sites; ++site) {
    rules[site] = nodes_of_site(site, static_cast<int>(point.n), nodes);
  }
  const double K = coupling_of(point);
  const std::function<void(std::size_t, double)> assign = [&](std::size_t site, double weight) {
    if (site == spins.size()) {
      return meter.add(moments, spins, weight * std::exp(K * meter.alignment_of(spins)));
    }
    for (const Node& node : rules[site]) {
      spins[site] = node.spin;
      assign(site + 1, weight * node.weight);
    }
  };
  assign(0, 1);
  return meter.values(moments);
}

sampling::Measurements metropolis(const ChainPoint& point, double updates) {
  constexpr int bin_count = 100;
  SpinMeter meter(point);
  const Torus& torus = meter.torus;
  const int n = static_cast<int>(point.n);
  const double K = coupling_of(point);
  Spins spins(torus.sites, nodes_of_site(0, n, 0).front().spin);
  std::mt19937_64 generator(2012);
  const auto uniform = [&] { return static_cast<double>(generator() >> 11) * 0x1p-53; };
  const double widest_turn = 1.5 / std::sqrt(1 + K * point.lattice.mean_degree() / n);

  const auto sweep = [&] {
    const int a = static_cast<int>(uniform() * n);
    const int b = (a + 1 + static_cast<int>(uniform() * (n - 1))) % n;
    for (int site = 0; site < torus.sites; ++site) {
      Spin& s = spins[site];
      const double t = widest_turn * (2 * uniform() - 1);  // The tangent of half the angle.
      const double new_a = ((1 - t * t) * s[a] - 2 * t * s[b]) / (1 + t * t);
      const double new_b = ((1 - t * t) * s[b] + 2 * t * s[a]) / (1 + t * t);
      double gain = 0;
      for (const Step& step : torus.steps[site]) {
        const Spin& other = spins[step.to];
        gain += K * step.strength * ((new_a - s[a]) * other[a] + (new_b - s[b]) * other[b]);
      }
      if (gain < 0 && uniform() >= std::exp(gain)) continue;
      s[a] = new_a;
      s[b] = new_b;
    }
  };
  const int sweeps_per_sample = 3 * n;
  const auto run_bin = [&] {
    Moments moments = meter.zero();
    for (double done = 0; done < updates / bin_count; done += sweeps_per_sample * torus.sites) {
      for (int k = 0; k < sweeps_per_sample; ++k) sweep();
      meter.add(moments, spins, 1);
    }
    return moments;
  };

  for (int burn_in = 0; burn_in < 3; ++burn_in) run_bin();
  std::vector<Moments> bins(bin_count);
  Moments total = meter.zero();
  for (Moments& bin : bins) total += bin = run_bin();
  sampling::Measurements measured;
  for (const auto& [name, mean] : meter.values(total)) measured[name] = {mean, 0};
  for (const Moments& bin : bins) {
    for (const auto& [name, value] : meter.values(total - bin)) {
      measured[name].error = std::hypot(measured[name].error, value - measured[name].mean);
    }
  }
  return measured;
}

}  // namespace loopworm::reference
