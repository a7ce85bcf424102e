#include "general/enumeration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace loopworm::reference {
namespace {

/// The factors of a configuration's weight, in tables.
class Weights {
 public:
  Weights(const Torus& torus, const ChainPoint& point, int most_bonds)
      : is_spin_(point.model == ModelKind::spin), x_(point.x) {
    for (const Step& edge : torus.edges) edges_.push_back(bond_weight(point, edge.strength));
    for (int k = 0; k <= most_bonds + 1; ++k) {
      sites_.push_back(site_weight(point, k));
      loops_.push_back(std::pow(point.n, k));
    }
  }

  [[nodiscard]] double of_bonds(int bonds, std::uint32_t edges) const {
    if (is_spin_) return std::pow(x_, bonds);
    double weight = 1;
    for (; edges != 0; edges &= edges - 1) weight *= edges_[std::countr_zero(edges)];
    return weight;
  }
  [[nodiscard]] double of_sites(const std::array<std::uint8_t, 16>& passages) const {
    double weight = 1;
    for (const std::uint8_t k : passages) weight *= sites_[k];
    return weight;
  }
  [[nodiscard]] double of_loops(int count) const { return loops_[count]; }

 private:
  bool is_spin_;
  double x_;
  std::vector<double> edges_;
  std::vector<double> sites_;
  std::vector<double> loops_;
};

}  // namespace

Enumeration::Usage Enumeration::Usage::with(const Usage& other) const {
  Usage both = {bonds + other.bonds, edges | other.edges, passages};
  for (std::size_t site = 0; site < passages.size(); ++site) {
    both.passages[site] += other.passages[site];
  }
  return both;
}

Enumeration::Enumeration(const ChainPoint& point, int most_bonds)
    : torus_(point.lattice, point.L), most_bonds_(most_bonds) {
  if (torus_.sites > 16 || torus_.edges.size() > 32) {
    throw std::invalid_argument("the torus is too large to enumerate");
  }
  count_sets_of(count_walks(point.model == ModelKind::spin));
}

Enumeration::LoopSets Enumeration::count_walks(bool is_spin) {
  Walks walks;
  for (int site = 0; site < torus_.sites; ++site) {
    Usage usage;
    usage.passages[site] = 1;
    walks[{usage, site, site}][{}] = 1;
  }
  // The map is sorted by length first, so each walk is complete when its turn comes.
  LoopSets singles;
  for (const auto& [walk, counts] : walks) {
    const int bonds = walk.usage.bonds;
    if (walk.start < torus_.kinds) paths_.emplace(walk, counts);
    if (walk.start == walk.end && bonds > 0) {
      Usage usage = walk.usage;
      --usage.passages[walk.end];  // The two ends become one passage.
      for (const auto& [cells, count] : counts) {
        singles[usage][Loops::single(torus_, bonds, cells)] += count / (2 * bonds);
      }
    }
    for (const Step& step : torus_.steps[walk.end]) {
      Usage added = {1, is_spin ? 0 : 1U << step.edge};
      added.passages[step.to] = 1;
      if (bonds == most_bonds_ || (walk.usage.edges & added.edges) != 0) continue;
      auto& longer = walks[{walk.usage.with(added), walk.start, step.to}];
      for (const auto& [cells, count] : counts) {
        longer[cells + step.offset] += count * (is_spin ? step.strength : 1);
      }
    }
  }
  return singles;
}

void Enumeration::count_sets_of(const LoopSets& singles) {
  LoopSets level = {{Usage{}, {{Loops{}, 1}}}};
  for (int loops = 1; !level.empty(); ++loops) {
    LoopSets next;
    for (auto& [usage, sets] : level) {
      for (const auto& [added, kinds] : singles) {
        if (usage.bonds + added.bonds > most_bonds_) break;
        if ((usage.edges & added.edges) != 0) continue;
        auto& larger = next[usage.with(added)];
        for (const auto& [set, count] : sets) {
          for (const auto& [loop, ways] : kinds) larger[set + loop] += count * ways / loops;
        }
      }
      closed_[usage].merge(sets);
    }
    level = std::move(next);
  }
}

Tally Enumeration::tally_at(const ChainPoint& point) const {
  const Weights weights(torus_, point, most_bonds_);
  Tally tally(torus_, point);
  // For each usage, the weights of its sets of loops without the sites', by squared windings.
  std::vector<std::pair<Usage, std::vector<double>>> backgrounds;
  for (const auto& [usage, sets] : closed_) {
    const double of_bonds = weights.of_bonds(usage.bonds, usage.edges);
    const double of_sites = weights.of_sites(usage.passages);
    std::vector<double>& by_winding = backgrounds.emplace_back(usage, 0).second;
    for (const auto& [set, count] : sets) {
      const double weight = count * weights.of_loops(set.count) * of_bonds;
      tally.add_closed(weight * of_sites, set);
      const auto squares = static_cast<std::size_t>(set.all_squared_windings());
      by_winding.resize(std::max(by_winding.size(), squares + 1));
      by_winding[squares] += weight;
    }
    if (point.n == 0) break;
  }

  std::vector<double> beside;
  std::vector<double> total;
  for (const auto& [walk, counts] : paths_) {
    beside.clear();
    for (const auto& [usage, by_winding] : backgrounds) {
      if (usage.bonds + walk.usage.bonds > most_bonds_) break;
      if ((usage.edges & walk.usage.edges) != 0) continue;
      const double of_sites = weights.of_sites(usage.with(walk.usage).passages);
      beside.resize(std::max(beside.size(), by_winding.size()));
      for (std::size_t s = 0; s < by_winding.size(); ++s) beside[s] += of_sites * by_winding[s];
    }
    const double of_bonds = weights.of_bonds(walk.usage.bonds, walk.usage.edges);
    for (const auto& [cells, count] : counts) {
      total = beside;
      for (double& weight : total) weight *= count * of_bonds;
      tally.add_open({walk.start, walk.end, walk.usage.bonds, cells}, total);
    }
  }
  return tally;
}

Values Enumeration::values(const ChainPoint& point) const {
  return values_from([this](const ChainPoint& at) { return tally_at(at); }, point);
}

double Enumeration::last_orders(const ChainPoint& point) const {
  const Weights weights(torus_, point, most_bonds_);
  double last = 0;
  double all = 0;
  for (const auto& [usage, sets] : closed_) {
    double weight = 0;
    for (const auto& [set, count] : sets) weight += count * weights.of_loops(set.count);
    weight *= weights.of_bonds(usage.bonds, usage.edges) * weights.of_sites(usage.passages);
    all += weight;
    last += usage.bonds >= most_bonds_ - 1 ? weight : 0;
  }
  return last / all;
}

}  // namespace loopworm::reference
