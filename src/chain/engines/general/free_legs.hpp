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
    exclude(entry);
    for (unsigned number = strands.occupancy().count(site); number-- > 0;) {
      const unsigned rank = strands.occupancy().rank_at(site, number);
      if (rank == own_rank) continue;
      const Passage passage = strands.passage_at(site, rank);
      exclude(passage.entry());
      exclude(passage.exit());
      // A passage's two legs add up to the same bits in either order.
      if constexpr (!Legs::are_even)
        taken_weight_ += weight_of(passage.entry()) + weight_of(passage.exit());
    }
    if constexpr (!Legs::are_even) taken_weight_ += weight_of(entry);
  }

  /// For even legs only.
  void exclude(Leg leg) { taken_[leg] = true; }

  /// Σ x_e.
  [[nodiscard]] double weight() const {
    if (are_many_free()) return legs_.site_weight(site_) - taken_weight_;
    double sum = 0;
    for (Leg leg = 0; leg < legs_.degree(site_); ++leg) sum += taken_[leg] ? 0 : weight_of(leg);
    return sum;
  }

  /// In proportion to its weight. There must be one.
  const typename Legs::Step* choose(Generator& random) const {
    while (are_many_free()) {
      const auto* const step = legs_.any_step(site_, random);
      if (!taken_[step->leg]) return step;
    }
    double left = random.uniform() * weight();
    Leg chosen = 0;
    for (Leg leg = 0; leg < legs_.degree(site_) && left >= 0; ++leg) {
      if (taken_[leg]) continue;
      chosen = leg;
      left -= weight_of(leg);
    }
    return legs_.step(site_, chosen);
  }

 private:
  [[nodiscard]] double weight_of(Leg leg) const {
    return leg == no_leg ? 0 : legs_.weight(site_, leg);
  }
  /// Otherwise a difference could lose the small weights, and trial and error take long.
  [[nodiscard]] bool are_many_free() const {
    return Legs::are_even || taken_weight_ < 0.875 * legs_.site_weight(site_);
  }

  const Legs& legs_;
  Site site_;
  std::bitset<no_leg + 1> taken_;
  double taken_weight_ = 0;
};

}  // namespace loopworm::general
