#include "chain/enumeration_counts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>
#include <optional>
#include <stdexcept>

namespace loopworm::exact {
namespace {

using SiteSet = std::uint64_t;
using Shift = std::array<double, 3>;

bool holds_site(SiteSet set, int site) { return (set >> site & 1U) != 0; }
SiteSet with_site(SiteSet set, int site) { return set | SiteSet{1} << site; }

Shift moved(const Shift& r, const Step& step, double part = 1) {
  return {r[0] + part * step.shift[0], r[1] + part * step.shift[1], r[2] + part * step.shift[2]};
}

double squared_norm(const Shift& r) { return r[0] * r[0] + r[1] * r[1] + r[2] * r[2]; }

double mean_cosine(const Shift& r, int dimension) {
  double sum = 0;
  for (int axis = 0; axis < dimension; ++axis) sum += std::cos(2 * std::numbers::pi * r[axis]);
  return sum / dimension;
}

using Separations = decltype(Term::by_separation);

/// A tent of height 1, two cells wide, stands on ±k and on all their images.
Separations tents_at(const Shift& r, const Graph& graph) {
  Separations heights{};
  for (int axis = 0; axis < graph.dimension; ++axis) {
    const int cells = graph.cells[axis];
    const double separation = r[axis] * cells;
    for (int k = 0; cells > 0 && k <= std::min(cells / 2, 2); ++k) {
      for (const int centre : {k, -k}) {
        const double nearest = std::remainder(separation - centre, cells);
        for (const double distance : {nearest - cells, nearest, nearest + cells}) {
          heights[axis][k] += std::max(1 - std::abs(distance), 0.0) / 2;
        }
      }
    }
  }
  return heights;
}

void add_separations(Term& term, const Separations& heights, double weight) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < 3; ++k) term.by_separation[axis][k] += weight * heights[axis][k];
  }
}

struct Ring {
  SiteSet sites;
  std::array<long, 3> winding;
};

/// Calls `visit` with every set of disjoint rings. The lowest undecided site stays empty, or
/// starts a ring through undecided sites.
class ClosedConfigurations {
 public:
  using Visit = std::function<void(const std::vector<Ring>&)>;

  ClosedConfigurations(const Graph& graph, Visit visit) : graph_(graph), visit_(std::move(visit)) {}

  void decide(SiteSet decided = 0) {
    const int site = std::countr_one(decided);
    if (site >= graph_.sites()) return visit_(rings_);
    decide(with_site(decided, site));
    for (const Step& step : graph_.steps[site]) {
      extend(decided, with_site(0, site), step.to, step.to, step.shift);
    }
  }

  /// For two sites of one ring of the configuration that is being visited.
  [[nodiscard]] bool is_bond(int site, int other) const {
    return next_[site] == other || next_[other] == site;
  }

 private:
  void extend(SiteSet decided, SiteSet ring, int second, int site, const Shift& r) {
    if (holds_site(decided | ring, site)) return;
    const int first = std::countr_zero(ring);
    ring = with_site(ring, site);
    next_[first] = second;
    for (const Step& step : graph_.steps[site]) {
      const Shift end = moved(r, step);
      next_[site] = step.to;
      // Of a ring's two directions, take the one that starts with the lower site.
      if (step.to == first && second < site) {
        rings_.push_back({ring, {std::lround(end[0]), std::lround(end[1]), std::lround(end[2])}});
        decide(decided | ring);
        rings_.pop_back();
      }
      extend(decided, ring, second, step.to, end);
    }
  }

  const Graph& graph_;
  Visit visit_;
  std::vector<Ring> rings_;
  std::array<int, 64> next_{};
};

class TermTable {
 public:
  explicit TermTable(const Graph& graph) : powers_(graph.sites() + 2) {
    if (graph.sites() > 40) throw std::invalid_argument("too many sites to enumerate");
    for (int loops = 0; loops <= graph.sites() / 3 + 1; ++loops) {
      for (int power = 0; power < powers_; ++power) terms_.push_back({loops, power});
    }
  }

  Term& at(int loops, int power) { return terms_[loops * powers_ + power]; }
  [[nodiscard]] const Terms& terms() const { return terms_; }

 private:
  int powers_;
  Terms terms_;
};

/// What a closed configuration contributes; returns its Σ |w|².
double add_closed(TermTable& table, const std::vector<Ring>& rings) {
  Term sums;
  std::array<bool, 3> wraps{};
  for (const Ring& ring : rings) {
    const int length = std::popcount(ring.sites);
    sums.power += length;
    sums.longest = std::max<double>(sums.longest, length);
    sums.squared_lengths += length * length;
    for (int axis = 0; axis < 3; ++axis) {
      wraps[axis] = wraps[axis] || ring.winding[axis] != 0;
      const auto square = static_cast<double>(ring.winding[axis] * ring.winding[axis]);
      sums.squared_windings += square;
      sums.squared_windings_by_axis[axis] += square;
    }
  }
  Term& term = table.at(static_cast<int>(rings.size()), sums.power);
  term.closed += 1;
  for (const Ring& ring : rings) term.by_octave[std::ilogb(std::popcount(ring.sites))] += 1;
  term.wrapped_axes += static_cast<double>(std::count(wraps.begin(), wraps.end(), true));
  term.longest += sums.longest;
  term.longest_squared += sums.longest * sums.longest;
  term.squared_lengths += sums.squared_lengths;
  term.squared_windings += sums.squared_windings;
  for (int axis = 0; axis < 3; ++axis) {
    term.squared_windings_by_axis[axis] += sums.squared_windings_by_axis[axis];
  }
  return sums.squared_windings;
}

/// Adds to each closed configuration every walk through its empty sites.
///
/// With half an edge at each end, such a walk is the path of an open configuration. If either end
/// may also lie on a ring, it gives every graph with two odd sites: a path, a tadpole, a dumbbell,
/// or, with both ends on one ring, a theta graph. That has one more cycle, and arises three times.
class LoopCounter {
 public:
  explicit LoopCounter(const Graph& graph)
      : graph_(graph),
        table_(graph),
        closed_(graph, [this](const std::vector<Ring>& rings) { add(rings); }),
        ends_(9 * graph.steps.size() * graph.roots) {}

  Terms run() {
    closed_.decide();
    return table_.terms();
  }

 private:
  void add(const std::vector<Ring>& rings) {
    squared_windings_ = add_closed(table_, rings);
    loops_ = static_cast<int>(rings.size());
    occupied_ = 0;
    for (const Ring& ring : rings) occupied_ |= ring.sites;
    bonds_ = std::popcount(occupied_);
    for (root_ = 0; root_ < graph_.roots; ++root_) {
      root_ring_ = 0;
      for (const Ring& ring : rings) root_ring_ |= holds_site(ring.sites, root_) ? ring.sites : 0;
      for (root_leg_ = 0; root_leg_ < 3; ++root_leg_) {
        const Step& step = graph_.steps[root_][root_leg_];
        if (root_ring_ == 0) add_paths(root_, step.to, 1, {});
        if (holds_site(root_ring_, step.to) && closed_.is_bond(root_, step.to)) continue;
        enter(step.to, root_, with_site(0, root_), 1, step.shift);
      }
    }
  }

  void enter(int site, int from, SiteSet walk, int steps, const Shift& r) {
    if (holds_site(walk, site)) return;
    if (holds_site(root_ring_, site)) {
      table_.at(loops_ + 1, bonds_ + steps).thetas += 1.0 / (3 * graph_.roots);
      return;
    }
    table_.at(loops_, bonds_ + steps).other_graphs += 1.0 / graph_.roots;
    if (holds_site(occupied_, site)) return;
    if (root_ring_ == 0) add_paths(site, from, steps + 1, r);
    for (const Step& step : graph_.steps[site]) {
      enter(step.to, site, with_site(walk, site), steps + 1, moved(r, step));
    }
  }

  /// The paths along a walk from the root to `site`. One of a single site begins on `root_leg_`,
  /// and any other leaves the root by it.
  void add_paths(int site, int from, int sites, const Shift& r) {
    Term& term = table_.at(loops_, bonds_ + sites);
    for (int tail = 0; tail < 3; ++tail) {
      if ((tail == root_leg_) != (sites == 1)) continue;
      for (int head = 0; head < 3; ++head) {
        const Step& last = graph_.steps[site][head];
        if (last.to == from) continue;
        const Shift span = moved(moved(r, last, 0.5), graph_.steps[root_][tail], -0.5);
        auto& ends = ends_[((3 * root_ + tail) * graph_.sites() + site) * 3 + head];
        if (!ends) ends = {mean_cosine(span, graph_.dimension), tents_at(span, graph_)};
        term.open += 1;
        term.open_winding += std::sqrt(squared_windings_ + squared_norm(span));
        term.path_sites += sites;
        term.cosine += ends->first;
        add_separations(term, ends->second, 1);
      }
    }
  }

  const Graph& graph_;
  TermTable table_;
  ClosedConfigurations closed_;
  /// The cosine and the tents, which depend on the two half-edges alone.
  std::vector<std::optional<std::pair<double, Separations>>> ends_;
  int loops_ = 0;
  int bonds_ = 0;
  double squared_windings_ = 0;
  SiteSet occupied_ = 0;
  int root_ = 0;
  int root_leg_ = 0;
  SiteSet root_ring_ = 0;
};

}  // namespace

Terms count_loops(const Graph& graph) { return LoopCounter(graph).run(); }

Terms count_even_sector(const Graph& graph) {
  TermTable table(graph);
  ClosedConfigurations(graph, [&](const std::vector<Ring>& rings) {
    std::array<long, 3> total{};
    for (const Ring& ring : rings) {
      for (int axis = 0; axis < 3; ++axis) total[axis] += ring.winding[axis];
    }
    if (((total[0] | total[1] | total[2]) & 1) == 0) add_closed(table, rings);
  }).decide();
  return table.terms();
}

Terms count_walks(const Graph& graph) {
  TermTable table(graph);
  const std::function<void(int, SiteSet, const Shift&)> extend = [&](int site, SiteSet walk,
                                                                     const Shift& r) {
    if (holds_site(walk, site)) return;
    Term& term = table.at(0, std::popcount(walk));
    term.open += 1.0 / graph.roots;
    term.open_winding += std::sqrt(squared_norm(r)) / graph.roots;
    term.cosine += mean_cosine(r, graph.dimension) / graph.roots;
    add_separations(term, tents_at(r, graph), 1.0 / graph.roots);
    for (const Step& step : graph.steps[site])
      extend(step.to, with_site(walk, site), moved(r, step));
  };
  for (int root = 0; root < graph.roots; ++root) extend(root, 0, {});
  return table.terms();
}

}  // namespace loopworm::exact
