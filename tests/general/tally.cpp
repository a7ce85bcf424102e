#include "general/tally.hpp"

#include <algorithm>
#include <cmath>

namespace loopworm::reference {

Loops Loops::single(const Torus& torus, int length, const Coordinates& cells) {
  Loops loop = {1, length, length, length * length};
  for (int axis = 0; axis < 3; ++axis) {
    const int winding = cells[axis] / torus.extent[axis];
    loop.squared_windings[axis] = winding * winding;
  }
  loop.by_octave.at(std::ilogb(length)) = 1;
  return loop;
}

Loops operator+(Loops a, const Loops& b) {
  a.count += b.count;
  a.bonds += b.bonds;
  a.longest = std::max(a.longest, b.longest);
  a.squared_lengths += b.squared_lengths;
  a.squared_windings = a.squared_windings + b.squared_windings;
  for (std::size_t k = 0; k < a.by_octave.size(); ++k) a.by_octave[k] += b.by_octave[k];
  return a;
}

void Tally::add_closed(double weight, const Loops& loops) {
  closed_ += weight;
  bonds_[0] += weight * loops.bonds;
  bonds_[1] += weight * loops.bonds * loops.bonds;
  longest_[0] += weight * loops.longest;
  longest_[1] += weight * loops.longest * loops.longest;
  loops_ += weight * loops.count;
  squared_lengths_ += weight * loops.squared_lengths;
  for (int axis = 0; axis < 3; ++axis) {
    squared_windings_[axis] += weight * loops.squared_windings[axis];
    wrapped_axes_ += loops.squared_windings[axis] > 0 ? weight : 0;
  }
  for (std::size_t k = 0; k < by_octave_.size(); ++k) by_octave_[k] += weight * loops.by_octave[k];
}

void Tally::add_open(const Path& path, const std::vector<double>& weights) {
  const Position r = torus_.separation(path.start, path.end, path.cells);
  const double squared_distance = r[0] * r[0] + r[1] * r[1] + r[2] * r[2];
  double weight = 0;
  for (std::size_t squares = 0; squares < weights.size(); ++squares) {
    if (weights[squares] == 0) continue;
    weight += weights[squares];
    open_winding_ += weights[squares] * std::sqrt(static_cast<double>(squares) + squared_distance);
  }
  open_ += weight;
  with_ends_apart_ += path.start != path.end ? weight : 0;
  path_bonds_[0] += weight * path.bonds;
  path_bonds_[1] += weight * path.bonds * path.bonds;
  by_separation_[r] += weight;
}

Values Tally::closed_values() const {
  const double Nb = bonds_[0] / closed_;
  Values values = {{"Nb", Nb},
                   {"C", (bonds_[1] / closed_ - Nb * Nb) / torus_.sites},
                   {"Nl", loops_ / closed_},
                   {"L1", longest_[0] / closed_},
                   {"L2", squared_lengths_ / closed_ / torus_.sites},
                   {"Ql", longest_[0] * longest_[0] / longest_[1] / closed_},
                   {"R", wrapped_axes_ / closed_ / torus_.dimension}};
  for (int axis = 0; axis < torus_.dimension; ++axis) {
    values[element("W2_axis", axis)] = squared_windings_[axis] / closed_;
    values["W2"] += squared_windings_[axis] / closed_ / torus_.dimension;
  }
  for (int k = 0; k < octaves; ++k) {
    values[element("loops", k)] = by_octave_.at(k) / closed_;
  }
  return values;
}

Values Tally::values() const {
  Values values = correlations(torus_, by_separation_);
  values["Wopen"] = open_winding_ / open_;
  const bool counts_all_paths = point_.n == 0 || point_.model == ModelKind::spin;
  const double roots = torus_.kinds * closed_;
  values["chi"] = counts_all_paths ? open_ / roots : 1 + with_ends_apart_ / roots;
  if (point_.is_spin_system()) values["m2"] = values["chi"] / torus_.sites;

  const double length = path_bonds_[0] / open_;
  if (point_.n > 0) {
    values.merge(closed_values());
    values["Lp"] = length + 1;
  } else {
    values["Nb"] = length;
    values["C"] = (path_bonds_[1] / open_ - length * length) / torus_.sites;
    values["Qb"] = length * length * open_ / path_bonds_[1];
  }
  return values;
}

double Tally::log_partition_function() const {
  double logarithm = std::log(closed_);
  if (point_.model == ModelKind::spin) return logarithm;
  // exp(K s s') = cosh K (1 + s s' tanh K)
  for (const Step& edge : torus_.edges) {
    logarithm += std::log(std::cosh(coupling_of(point_) * edge.strength));
  }
  return logarithm;
}

Values values_from(const std::function<Tally(const ChainPoint&)>& tally_at,
                   const ChainPoint& point) {
  constexpr double relative_step = 3e-4;
  const bool is_thermal = point.is_spin_system() && (point.model == ModelKind::spin || point.x < 1);
  // A spin system takes even steps in 1/T, so that they give the second derivative too.
  const auto moved = [&](double factor) {
    ChainPoint other = point;
    other.x *= factor;
    return is_thermal ? at_coupling(point, factor * coupling_of(point)) : other;
  };
  const ChainPoint lower = moved(1 - relative_step);
  const ChainPoint upper = moved(1 + relative_step);
  const Tally below = tally_at(lower);
  const Tally here = tally_at(point);
  const Tally above = tally_at(upper);
  Values values = here.values();
  add_slopes(values, below.values(), above.values(), upper.x - lower.x);
  if (!is_thermal) return values;

  const double rise = above.log_partition_function() - here.log_partition_function();
  const double fall = here.log_partition_function() - below.log_partition_function();
  values["energy"] = -(rise + fall) / (2 * relative_step * coupling_of(point)) / point.sites();
  values["specific_heat"] = (rise - fall) / (relative_step * relative_step) / point.sites();
  return values;
}

}  // namespace loopworm::reference
