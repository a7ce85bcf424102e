#include "general/pairings.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "general/tally.hpp"

namespace loopworm::reference {
namespace {

/// Line k has the legs 2k and 2k + 1, one at each of its sites. The two ends of a path are two more
/// legs, which come last and lead nowhere.
class Pairings {
 public:
  Pairings(const Torus& torus, const ChainPoint& point, int most_bonds)
      : tally(torus, point), torus_(torus), point_(point) {
    choose_lines(0, most_bonds, 1);
  }

  Tally tally;

 private:
  static constexpr int unpaired = -1;

  void choose_lines(std::size_t edge, int left, double weight) {
    if (edge == torus_.edges.size()) return choose_ends(weight);
    const Step& step = torus_.edges[edge];
    const std::size_t before = legs_.size();
    const int most = point_.model == ModelKind::spin ? left : std::min(left, 1);
    for (int lines = 0; lines <= most; ++lines) {
      choose_lines(edge + 1, left - lines, weight);
      legs_.insert(legs_.end(), {step, step.reversed()});
      weight *= bond_weight(point_, step.strength) / (lines + 1);
    }
    legs_.resize(before);
  }

  void choose_ends(double weight) {
    tail_ = static_cast<int>(legs_.size());
    weigh_sites(weight);
    for (int start = 0; start < torus_.kinds; ++start) {
      for (int end = 0; end < torus_.sites; ++end) {
        legs_.insert(legs_.end(), {Step{0, start, start, {}, 0}, Step{0, end, end, {}, 0}});
        weigh_sites(weight);
        legs_.resize(tail_);
      }
    }
  }

  void weigh_sites(double weight) {
    for (int site = 0; site < torus_.sites; ++site) {
      const auto legs = static_cast<int>(std::ranges::count(legs_, site, &Step::from));
      if (legs % 2 != 0) return;
      weight *= site_weight(point_, legs / 2);
    }
    partner_.assign(legs_.size(), unpaired);
    pair_from(0, weight);
  }

  void pair_from(int leg, double weight) {
    const auto legs = static_cast<int>(legs_.size());
    if (leg == legs) return trace(weight);
    if (partner_[leg] != unpaired) return pair_from(leg + 1, weight);
    for (int other = leg + 1; other < legs; ++other) {
      if (partner_[other] != unpaired || legs_[other].from != legs_[leg].from) continue;
      partner_[leg] = other;
      partner_[other] = leg;
      pair_from(leg + 1, weight);
      partner_[leg] = partner_[other] = unpaired;
    }
  }

  void trace(double weight) {
    std::vector<bool> is_seen(tail_ / 2);
    const auto follow = [&](int leg) {
      Path path = {legs_[leg].from, legs_[leg].from, 0, {}};
      for (; leg < tail_ && !is_seen[leg / 2]; leg = partner_[leg ^ 1]) {
        is_seen[leg / 2] = true;
        path = {path.start, legs_[leg].to, path.bonds + 1, path.cells + legs_[leg].offset};
      }
      return path;
    };
    const bool is_open = static_cast<int>(legs_.size()) > tail_;
    const Path path = is_open ? follow(partner_[tail_]) : Path{};
    Loops loops;
    for (int leg = 0; leg < tail_; leg += 2) {
      const Path loop = follow(leg);
      if (loop.bonds > 0) loops = loops + Loops::single(torus_, loop.bonds, loop.cells);
    }
    weight *= std::pow(point_.n, loops.count);
    if (!is_open) return tally.add_closed(weight, loops);
    std::vector<double> weights(loops.all_squared_windings() + 1);
    weights.back() = weight;
    tally.add_open(path, weights);
  }

  const Torus& torus_;
  const ChainPoint& point_;
  std::vector<Step> legs_;
  std::vector<int> partner_;
  int tail_ = 0;  ///< The first leg that belongs to no line.
};

}  // namespace

Values sum_over_pairings(const ChainPoint& point, int most_bonds) {
  const Torus torus(point.lattice, point.L);
  return values_from([&](const ChainPoint& at) { return Pairings(torus, at, most_bonds).tally; },
                     point);
}

}  // namespace loopworm::reference
