#include "general/torus.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace loopworm::reference {

Torus::Torus(const UnitCell& cell, int L)
    : dimension(cell.dimension()),
      kinds(cell.sites()),
      extent(cell.extent(L)),
      sites(kinds * extent[0] * extent[1] * extent[2]),
      positions(cell.positions()),
      steps(sites) {
  double strongest = 0;
  for (const Edge& edge : cell.description().edges) {
    strongest = std::max(strongest, std::abs(edge.coupling));
  }
  for (int first = 0; first < sites; first += kinds) {
    for (const Edge& edge : cell.description().edges) {
      const Coordinates target = cell_of(first) + edge.offset;
      int there = 0;
      for (int axis = 2; axis >= 0; --axis) {
        there = there * extent[axis] + (target[axis] % extent[axis] + extent[axis]) % extent[axis];
      }
      const Step step = {static_cast<int>(edges.size()), first + edge.from, there * kinds + edge.to,
                         edge.offset, std::abs(edge.coupling) / strongest};
      if (step.from == step.to) throw std::invalid_argument("an edge joins a site to itself");
      edges.push_back(step);
      steps[step.from].push_back(step);
      steps[step.to].push_back(step.reversed());
    }
  }
}

Position Torus::separation(int from, int to, const Coordinates& cells) const {
  Position periods{};
  for (int axis = 0; axis < dimension; ++axis) {
    periods[axis] =
        (cells[axis] + positions[to % kinds][axis] - positions[from % kinds][axis]) / extent[axis];
  }
  return periods;
}

Coordinates Torus::cell_of(int site) const {
  const int cell = site / kinds;
  return {cell % extent[0], cell / extent[0] % extent[1], cell / extent[0] / extent[1]};
}

Coordinates operator+(const Coordinates& a, const Coordinates& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

double coupling_of(const ChainPoint& point) {
  return point.model == ModelKind::spin ? point.n * point.x : std::atanh(point.x);
}

ChainPoint at_coupling(ChainPoint point, double coupling) {
  point.x = point.model == ModelKind::spin ? coupling / point.n : std::tanh(coupling);
  return point;
}

double bond_weight(const ChainPoint& point, double strength) {
  if (point.model == ModelKind::spin || strength == 1) return point.x * strength;
  return std::tanh(strength * std::atanh(point.x));
}

double site_weight(const ChainPoint& point, int passages) {
  double weight = 1;
  for (int k = 1; k < passages; ++k) {
    weight *= point.intersection.value_or(point.n / (point.n + 2 * k));
  }
  return weight;
}

std::string element(const std::string& array, int k) {
  return array + "[" + std::to_string(k) + "]";
}

void add_slopes(Values& values, const Values& below, const Values& above, double distance) {
  for (const auto& [name, value] : above) {
    values["d" + name + "_dx"] = (value - below.at(name)) / distance;
  }
}

Values correlations(const Torus& torus, const std::map<Position, double>& weights) {
  constexpr double turn = 2 * std::numbers::pi;
  double total = 0;
  for (const auto& entry : weights) total += entry.second;
  Values values;
  double& c = values["c"];
  for (int axis = 0; axis < torus.dimension; ++axis) {
    for (const auto& [r, weight] : weights) {
      c += weight / total * std::cos(turn * r[axis]) / torus.dimension;
    }
    const double cells = torus.extent[axis];
    for (int k = 0; 2 * k <= torus.extent[axis]; ++k) {
      double& slab = values[element({'G', "xyz"[axis]}, k)];
      for (const auto& [r, weight] : weights) {
        // A separation is shared between the two nearest whole numbers of cells.
        const double nearest = std::floor(r[axis] * cells);
        for (const double whole : {nearest, nearest + 1}) {
          const double share = weight / total * (1 - std::abs(r[axis] * cells - whole));
          for (const int sign : {-1, 1}) {
            if (std::fmod(whole + sign * k, cells) == 0) slab += share / 2;
          }
        }
      }
    }
  }
  values["xi_L"] = c > 0 ? std::sqrt(1 / c - 1) / turn : std::nan("");
  return values;
}

}  // namespace loopworm::reference
