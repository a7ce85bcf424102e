// In the loop model, the legs of a site by which the head may leave.
#pragma once

#include <bitset>

#include "chain/engines/general/strands.hpp"
#include "random/generator.hpp"

namespace loopworm::general {

template <class Legs>
class FreeLegs {
 public:
  /// All but `entry`, and those of the site's passages other than the one of `own_rank`.
  FreeLegs(const Legs& legs, const Strands& strands, Site site, Leg entry, unsigned own_rank)
      : legs_(legs), site_(site) {
    taken_[entry] = true;
    for (unsigned number = strands.occupancy().count(site); number-- > 0;) {
      const unsigned rank = strands.occupancy().rank_at(site, number);
      if (rank == own_rank) continue;
      const Passage passage = strands.passage_at(site, rank);
      taken_[passage.entry()] = taken_[passage.exit()] = true;
    }
  }

  void exclude(Leg leg) { taken_[leg] = true; }

  /// Σ x_e.
  [[nodiscard]] double weight() const {
    double sum = 0;
    for (Leg leg = 0; leg < legs_.degree(site_); ++leg) {
      sum += taken_[leg] ? 0 : legs_.weight(site_, leg);
    }
    return sum;
  }

  /// In proportion to its weight. There must be one.
  Leg choose(Generator& random) const {
    if constexpr (Legs::are_even) {
      while (true) {
        const auto leg = static_cast<Leg>(random.below(legs_.degree(site_)));
        if (!taken_[leg]) return leg;
      }
    }
    double left = random.uniform() * weight();
    Leg chosen = 0;
    for (Leg leg = 0; leg < legs_.degree(site_) && left >= 0; ++leg) {
      if (taken_[leg]) continue;
      chosen = leg;
      left -= legs_.weight(site_, leg);
    }
    return chosen;
  }

 private:
  const Legs& legs_;
  Site site_;
  std::bitset<no_leg + 1> taken_;
};

}  // namespace loopworm::general
