#include "chain/enumeration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <fstream>
#include <functional>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace loopworm::exact {
namespace {

/// Closed configurations with the same numbers of bonds and loops; the last four are sums.
struct Class {
  double bonds, loops, count, wraps, longest, longest_squared, squared_lengths;
};

/// Adds slopes by central differences.
Values with_slopes(const std::function<Values(double)>& at, double x) {
  Values values = at(x);
  const double step = 1e-5 * x;
  const Values above = at(x + step);
  const Values below = at(x - step);
  for (const std::string name : {"R", "Ql", "Qb"}) {
    if (!above.contains(name)) continue;
    values["d" + name + "_dx"] = (above.at(name) - below.at(name)) / (2 * step);
  }
  return values;
}

Values weigh(const std::vector<Class>& classes, double n, double x, double sites, int dimension) {
  const auto at = [&](double weight) {
    const auto sum = [&](double Class::*field, int bond_power = 0, int loop_power = 0) {
      double total = 0;
      for (const Class& c : classes) {
        total += c.*field * std::pow(n, c.loops) * std::pow(weight, c.bonds) *
                 std::pow(c.bonds, bond_power) * std::pow(c.loops, loop_power);
      }
      return total;
    };
    const double Z = sum(&Class::count);
    const double Nb = sum(&Class::count, 1) / Z;
    const double L1 = sum(&Class::longest) / Z;
    return Values{{"Nb", Nb},
                  {"C", (sum(&Class::count, 2) / Z - Nb * Nb) / sites},
                  {"Nl", sum(&Class::count, 0, 1) / Z},
                  {"L1", L1},
                  {"L2", sum(&Class::squared_lengths) / Z / sites},
                  {"Ql", L1 * L1 * Z / sum(&Class::longest_squared)},
                  {"R", sum(&Class::wraps) / Z / dimension}};
  };
  return with_slopes(at, x);
}

/// The edges of `set` that are connected to its lowest one.
unsigned first_cluster(const Graph& graph, unsigned set) {
  unsigned cluster = set & -set;
  unsigned sites = 0;
  for (std::size_t round = 0; round < graph.edges.size(); ++round) {
    for (std::size_t e = 0; e < graph.edges.size(); ++e) {
      const unsigned ends = 1U << graph.edges[e].from | 1U << graph.edges[e].to;
      if ((set >> e & 1U) != 0 && (sites & ends) != 0) cluster |= 1U << e;
      if ((cluster >> e & 1U) != 0) sites |= ends;
    }
  }
  return cluster;
}

std::vector<int> degrees(const Graph& graph, unsigned set) {
  std::vector<int> degree(graph.sites);
  for (std::size_t e = 0; e < graph.edges.size(); ++e) {
    if ((set >> e & 1U) == 0) continue;
    ++degree[graph.edges[e].from];
    ++degree[graph.edges[e].to];
  }
  return degree;
}

int cycles_of(const Graph& graph, unsigned cluster) {
  const std::vector<int> degree = degrees(graph, cluster);
  const auto touched = graph.sites - std::count(degree.begin(), degree.end(), 0);
  return std::popcount(cluster) - static_cast<int>(touched) + 1;
}

/// Two cycles and no bridge.
bool is_theta(const Graph& graph, unsigned cluster) {
  if (cycles_of(graph, cluster) != 2) return false;
  for (unsigned rest = cluster; rest != 0; rest &= rest - 1) {
    const unsigned without = cluster ^ (rest & -rest);
    if (first_cluster(graph, without) != without) return false;
  }
  return true;
}

std::array<int, 3> displacement_around(const Graph& graph, unsigned loop) {
  std::array<int, 3> total{};
  int site = graph.edges[std::countr_zero(loop)].from;
  for (std::size_t e = 0; loop != 0; e = (e + 1) % graph.edges.size()) {
    const Edge& edge = graph.edges[e];
    if ((loop >> e & 1U) == 0 || (edge.from != site && edge.to != site)) continue;
    for (int axis = 0; axis < 3; ++axis)
      total[axis] += (edge.from == site ? 1 : -1) * edge.shift[axis];
    site = edge.from + edge.to - site;
    loop ^= 1U << e;
  }
  return total;
}

}  // namespace

Graph graph_of(const std::string& lattice, int L) {
  if (lattice == "honeycomb") {
    Graph graph = {2 * L * L, 2, {}};
    const auto cell = [L](int i, int j) { return 2 * (i % L + L * (j % L)); };
    for (int i = 0; i < L * L; ++i) {
      for (const auto& [di, dj] : {std::pair{0, 0}, {1, 0}, {0, 1}}) {
        graph.edges.push_back({2 * i + 1, cell(i % L + di, i / L + dj), {di, dj, 0}});
      }
    }
    return graph;
  }
  if (lattice != "hydrogen-peroxide") throw std::invalid_argument("no graph for " + lattice);
  Graph graph = {L * L * L, 3, {}};
  const auto site = [L](int x, int y, int z) { return x % L + L * (y % L + L * (z % L)); };
  for (int s = 0; s < graph.sites; ++s) {
    const int x = s % L;
    const int y = s / L % L;
    const int z = s / L / L;
    if ((z + x) % 2 == 0) graph.edges.push_back({s, site(x + 1, y, z), {1, 0, 0}});
    if ((x + y) % 2 == 0) graph.edges.push_back({s, site(x, y + 1, z), {0, 1, 0}});
    if ((y + z) % 2 == 0) graph.edges.push_back({s, site(x, y, z + 1), {0, 0, 1}});
  }
  return graph;
}

Values loops(const Graph& graph, double n, double x, bool even_sector) {
  std::vector<Class> classes;
  double Z = 0;
  double open = 0;
  double thetas = 0;
  for (unsigned set = 0; set < 1U << graph.edges.size(); ++set) {
    const std::vector<int> degree = degrees(graph, set);
    const auto defects = std::count_if(degree.begin(), degree.end(), [](int d) { return d % 2; });
    if (defects > 2) continue;
    Class single = {static_cast<double>(std::popcount(set)), 0, 1, 0, 0, 0, 0};
    bool has_theta = false;
    std::array<int, 3> wrapping{};
    std::array<int, 3> total{};
    for (unsigned rest = set; rest != 0;) {
      const unsigned cluster = first_cluster(graph, rest);
      rest ^= cluster;
      single.loops += cycles_of(graph, cluster);
      has_theta = has_theta || is_theta(graph, cluster);
      if (defects != 0) continue;
      const double length = std::popcount(cluster);
      single.longest = std::max(single.longest, length);
      single.squared_lengths += length * length;
      const std::array<int, 3> around = displacement_around(graph, cluster);
      for (int axis = 0; axis < 3; ++axis) {
        wrapping[axis] |= static_cast<int>(around[axis] != 0);
        total[axis] += around[axis] / 2;
      }
    }
    const double weight = std::pow(n, single.loops) * std::pow(x, single.bonds);
    (defects == 0 ? Z : has_theta ? thetas : open) += weight;
    if (defects != 0 || (even_sector && ((total[0] | total[1] | total[2]) & 1) != 0)) continue;
    single.wraps = wrapping[0] + wrapping[1] + wrapping[2];
    single.longest_squared = single.longest * single.longest;
    classes.push_back(single);
  }
  Values values = weigh(classes, n, x, graph.sites, graph.dimension);
  if (even_sector) return values;
  const auto chi = [&](double theta) { return 1 + 2 * (open + theta * thetas) / Z / graph.sites; };
  values["T"] = values["chi_face"] = chi(1);
  values["chi_corner"] = chi((3 * n - 2) / (n * n));
  values["chi"] = chi(3 / (n + 2));
  return values;
}

Values tabulated_loops(double n, double x) {
  std::ifstream table(LOOPWORM_TEST_DATA "/exact_L4.csv");
  std::vector<Class> classes;
  std::string line;
  for (std::getline(table, line); std::getline(table, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    Class& c = classes.emplace_back();
    std::istringstream(line) >> c.bonds >> c.loops >> c.count >> c.wraps >> c.longest >>
        c.longest_squared >> c.squared_lengths;
  }
  return weigh(classes, n, x, 64, 3);
}

Values walks(const std::vector<double>& counts, double x, double sites) {
  const auto at = [&](double weight) {
    std::array<double, 3> moments{};
    for (std::size_t length = 0; length < counts.size(); ++length) {
      for (int power = 0; power < 3; ++power) {
        moments[power] += counts[length] * std::pow(weight, length) * std::pow(length, power);
      }
    }
    const double mean = moments[1] / moments[0];
    const double square = moments[2] / moments[0];
    return Values{{"chi", moments[0]},
                  {"T", moments[0]},
                  {"Nb", mean},
                  {"Qb", mean * mean / square},
                  {"C", (square - mean * mean) / sites}};
  };
  return with_slopes(at, x);
}

std::vector<double> count_walks(const Graph& graph) {
  std::vector<double> counts(graph.sites);
  const std::function<void(int, std::uint64_t)> extend = [&](int site, std::uint64_t taken) {
    if ((taken >> site & 1U) != 0) return;
    ++counts[std::popcount(taken)];
    for (const Edge& edge : graph.edges) {
      if (edge.from == site) extend(edge.to, taken | 1ULL << site);
      if (edge.to == site) extend(edge.from, taken | 1ULL << site);
    }
  };
  extend(0, 0);
  return counts;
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
  // By symmetry, site 0 keeps the first spin.
  std::vector<std::size_t> state(graph.sites + 1);
  while (state.back() == 0) {
    double weight = 1;
    for (const Edge& edge : graph.edges)
      weight *= 1 + coupling * dots[state[edge.from]][state[edge.to]];
    Z += weight;
    for (int site = 0; site < graph.sites; ++site) correlation += weight * dots[0][state[site]];
    for (int site = 1; ++state[site] == spins.size(); ++site) state[site] = 0;
  }
  return correlation / Z;
}

}  // namespace loopworm::exact
