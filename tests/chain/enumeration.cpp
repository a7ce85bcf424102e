#include "chain/enumeration.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>
#include <numbers>
#include <numeric>
#include <sstream>
#include <tuple>

namespace loopworm::exact {
namespace {

/// Sums over all terms, with their weights.
struct Ensemble {
  const Terms& terms;
  double n;
  double x;

  [[nodiscard]] double sum(const std::function<double(const Term&)>& field, int bond_power = 0,
                           int loop_power = 0) const {
    double total = 0;
    for (const Term& term : terms) {
      if (field(term) == 0) continue;
      total += field(term) * std::pow(n, term.loops) * std::pow(x, term.power) *
               std::pow(term.power, bond_power) * std::pow(term.loops, loop_power);
    }
    return total;
  }
};

/// By central differences, which owe nothing to the covariances that the engines use.
Values with_slopes(const std::function<Values(double)>& at, double x) {
  Values values = at(x);
  const double step = 1e-5 * x;
  const Values below = at(x - step);
  for (const auto& [name, above] : at(x + step)) {
    values["d" + name + "_dx"] = (above - below.at(name)) / (2 * step);
  }
  return values;
}

/// By central differences of the Ising model's ln Z in K, where x = tanh K.
Values ising_values(const Ensemble& all, double sites) {
  const auto log_Z = [&](double K) {
    return 1.5 * std::log(std::cosh(K)) +
           std::log(Ensemble{all.terms, 1, std::tanh(K)}.sum(&Term::closed)) / sites;
  };
  const double K = std::atanh(all.x);
  const double step = 1e-4 * K;
  return {{"energy", (log_Z(K - step) - log_Z(K + step)) / (2 * step)},
          {"specific_heat",
           K * K * (log_Z(K - step) - 2 * log_Z(K) + log_Z(K + step)) / (step * step)}};
}

Values closed_values(const Ensemble& all, double sites, int dimension) {
  const double Z = all.sum(&Term::closed);
  const double Nb = all.sum(&Term::closed, 1) / Z;
  const double L1 = all.sum(&Term::longest) / Z;
  Values values = {{"Nb", Nb},
                   {"C", (all.sum(&Term::closed, 2) / Z - Nb * Nb) / sites},
                   {"Nl", all.sum(&Term::closed, 0, 1) / Z},
                   {"L1", L1},
                   {"L2", all.sum(&Term::squared_lengths) / Z / sites},
                   {"Ql", L1 * L1 * Z / all.sum(&Term::longest_squared)},
                   {"R", all.sum(&Term::wrapped_axes) / Z / dimension},
                   {"W2", all.sum(&Term::squared_windings) / Z / dimension}};
  if (all.n == 1 && all.x < 1) values.merge(ising_values(all, sites));
  return values;
}

Values open_values(const Ensemble& all) {
  const double open = all.sum(&Term::open);
  const double c = all.sum(&Term::cosine) / open;
  Values values = {{"Wopen", all.sum(&Term::open_winding) / open},
                   {"c", c},
                   {"xi_L", c > 0 ? std::sqrt(1 / c - 1) / (2 * std::numbers::pi) : std::nan("")}};
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < 3; ++k) {
      values[std::string{'G', "xyz"[axis]} + "[" + std::to_string(k) + "]"] =
          all.sum([=](const Term& term) { return term.by_separation[axis][k]; }) / open;
    }
  }
  return values;
}

Values length_values(const Ensemble& all, double sites) {
  const double chi = all.sum(&Term::open);
  const double mean = all.sum(&Term::open, 1) / chi;
  const double square = all.sum(&Term::open, 2) / chi;
  return {{"chi", chi},
          {"T", chi},
          {"Nb", mean},
          {"Qb", mean * mean / square},
          {"C", (square - mean * mean) / sites}};
}

Values loop_values(const Graph& graph, const Terms& terms, double n, double x) {
  const auto at = [&](double weight) {
    const Ensemble all = {terms, n, weight};
    Values values = closed_values(all, graph.sites(), graph.dimension);
    for (std::size_t k = 0; k < Term().by_octave.size(); ++k) {
      values["loops[" + std::to_string(k) + "]"] =
          all.sum([k](const Term& term) { return term.by_octave[k]; }) / all.sum(&Term::closed);
    }
    for (int axis = 0; axis < graph.dimension; ++axis) {
      values["W2_axis[" + std::to_string(axis) + "]"] = all.sum([axis](const Term& term) {
        return term.squared_windings_by_axis[axis];
      }) / all.sum(&Term::closed);
    }
    if (all.sum(&Term::open) == 0) return values;
    values.merge(open_values(all));
    values["Lp"] = all.sum(&Term::path_sites) / all.sum(&Term::open);
    const auto chi = [&](double theta) {
      return 1 + (all.sum(&Term::other_graphs) + theta * all.sum(&Term::thetas)) /
                     all.sum(&Term::closed);
    };
    values["T"] = values["chi_face"] = chi(1);
    values["chi_corner"] = chi((3 * n - 2) / (n * n));
    values["chi"] = chi(3 / (n + 2));
    values["m2"] = values["chi"] / graph.sites();
    return values;
  };
  return with_slopes(at, x);
}

Values walk_values(const Graph& graph, const Terms& terms, double x) {
  const auto at = [&](double weight) {
    Values values = length_values({terms, 1, weight}, graph.sites());
    values.merge(open_values({terms, 1, weight}));
    return values;
  };
  return with_slopes(at, x);
}

}  // namespace

Values values_on(const UnitCell& cell, int L, double n, double x) {
  static std::map<std::tuple<std::string, int, bool>, Terms> counted;
  const Graph graph = torus_of(cell, L);
  Terms& terms = counted[{cell.id(), L, n == 0}];
  if (terms.empty()) terms = n == 0 ? count_walks(graph) : count_loops(graph);
  return n == 0 ? walk_values(graph, terms, x) : loop_values(graph, terms, n, x);
}

Values loops(const Graph& graph, double n, double x, bool even_sector) {
  return loop_values(graph, even_sector ? count_even_sector(graph) : count_loops(graph), n, x);
}

Values walks(const Graph& graph, double x) { return walk_values(graph, count_walks(graph), x); }

Values walks(const std::vector<double>& counts, double x, double sites) {
  Terms terms;
  for (const double count : counts) {
    terms.push_back({.power = static_cast<int>(terms.size()), .open = count});
  }
  return with_slopes([&](double weight) { return length_values({terms, 1, weight}, sites); }, x);
}

Values tabulated_loops(double n, double x) {
  std::ifstream table(LOOPWORM_TEST_DATA "/exact_L4.csv");
  Terms terms;
  std::string line;
  for (std::getline(table, line); std::getline(table, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    Term& term = terms.emplace_back();
    std::istringstream(line) >> term.power >> term.loops >> term.closed >> term.wrapped_axes >>
        term.longest >> term.longest_squared >> term.squared_lengths;
  }
  const auto at = [&](double weight) {
    Values values = closed_values({terms, n, weight}, 64, 3);
    values.erase("W2");
    return values;
  };
  return with_slopes(at, x);
}

double spin_susceptibility(const Graph& graph, const std::vector<std::vector<double>>& spins,
                           double x) {
  std::vector<std::vector<double>> dots;
  for (const auto& a : spins) {
    dots.emplace_back();
    for (const auto& b : spins)
      dots.back().push_back(std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
  }
  const double coupling = static_cast<double>(spins[0].size()) * x;
  double Z = 0;
  double correlation = 0;
  std::vector<std::size_t> state(graph.sites());
  const std::function<void(int, double, double)> assign = [&](int site, double weight,
                                                              double squared_sum) {
    if (site == graph.sites()) {
      Z += weight;
      correlation += weight * squared_sum;
      return;
    }
    // By symmetry, site 0 keeps the first spin.
    for (state[site] = 0; state[site] < (site == 0 ? 1 : spins.size()); ++state[site]) {
      const std::vector<double>& dot = dots[state[site]];
      double factor = 1;
      for (const Step& step : graph.steps[site]) {
        if (step.to < site) factor *= 1 + coupling * dot[state[step.to]];
      }
      double added = 1;
      for (int earlier = 0; earlier < site; ++earlier) added += 2 * dot[state[earlier]];
      assign(site + 1, weight * factor, squared_sum + added);
    }
  };
  assign(0, 1, 0);
  return correlation / Z / graph.sites();
}

}  // namespace loopworm::exact
