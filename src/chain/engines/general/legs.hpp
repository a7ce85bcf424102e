// The steps from site to site, and how the head chooses among them. The two classes have one
// interface: `EvenLegs` is the fast case, and `WeightedLegs` serves any lattice.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "chain/engines/general/rules.hpp"

namespace loopworm::general {

/// The sums of `BondExcess` in fixed point, so that they depend on the configuration alone.
struct ExcessSums {
  std::int64_t conjugate = 0;
  std::int64_t curvature = 0;

  void add(const ExcessSums& other, int sign) {
    conjugate += sign * other.conjugate;
    curvature += sign * other.curvature;
  }
};

/// One leg of one kind of site.
struct Stride {
  Stride() = default;
  Stride(const Torus& torus, unsigned kind, Leg its_leg)
      : delta(torus.step(kind, its_leg)),
        leg(static_cast<std::uint8_t>(its_leg)),
        arrival(static_cast<std::uint8_t>(torus.link(kind, its_leg).arrival)),
        exit_part(0, 0, 0, leg),
        arrival_part(0, 0, arrival, 0) {}

  Site delta = 0;
  std::uint8_t leg = 0;
  std::uint8_t arrival = 0;
  /// The same as parts of this site's passage, and of the next.
  Passage exit_part{};
  Passage arrival_part{};
};

/// All sites have the same number of legs, and all edges the same weight.
class EvenLegs {
 public:
  static constexpr bool are_even = true;
  static bool serve(const UnitCell& cell) {
    return cell.has_equal_couplings() && cell.mean_degree() == cell.largest_degree();
  }

  struct Step : Stride {
    /// The next site's choices, in a row.
    const Step* onward;
  };

  EvenLegs(const ChainPoint& point, const Torus& torus);
  EvenLegs(const EvenLegs&) = delete;
  EvenLegs& operator=(const EvenLegs&) = delete;
  ~EvenLegs() = default;

  [[nodiscard]] const Rules& rules() const { return rules_; }
  [[nodiscard]] unsigned degree(Site /*site*/) const { return degree_; }
  [[nodiscard]] const Step* step(Site site, Leg leg) const {
    return &steps_[2 * degree_ * (site & kind_mask_) + leg];
  }
  [[nodiscard]] double weight(Site /*site*/, Leg /*leg*/) const { return x_; }
  /// Σ x_e.
  [[nodiscard]] double site_weight(Site /*site*/) const { return degree_ * x_; }

  /// Whether a run of growth needs a budget.
  [[nodiscard]] bool growth_has_hazards() const { return growth_has_hazards_; }
  /// In the loop model, that of a vacant site whatever the byte is.
  template <bool IsSpin>
  [[nodiscard]] Hazard growth_hazard(const Step* /*came*/, RankBits bits) const {
    return growth_[IsSpin ? bits : vacant];
  }
  /// Not for the tail's passage.
  [[nodiscard]] Hazard erasure_hazard(Passage /*passage*/, RankBits bits) const {
    return erasure_[bits];
  }

  /// Any leg, in proportion to its weight.
  const Step* any_step(Site site, Generator& random) const {
    return step(site, static_cast<Leg>(random.below(degree_)));
  }
  /// The same from the site that a step has led to. In the loop model it never leads back. It takes
  /// the leading digit of `word`, in which four such choices are uniform to 255⁴ / 2⁶⁴.
  template <bool IsSpin>
  const Step* onward(const Step* came, std::uint64_t& word, Generator& /*random*/) const {
    const auto [choice, rest] = Generator::split(word, choices_);
    word = rest;
    return came->onward + choice;
  }
  /// Whether a growing head of the loop model adds the luck of its choices to the control of
  /// growth. In the plane that gains nothing, and with more legs it costs what it gains.
  [[nodiscard]] bool looks_around() const { return looks_around_; }
  /// A site's *risk* is the chance that a growing head stops there, less that at a vacant site. A
  /// ghost has none. This is in units of `risk_unit`, as is the mean over the choices below.
  [[nodiscard]] std::int64_t risk_at(RankBits bits) const {
    return static_cast<std::int64_t>(choices_) * risks_[bits];
  }
  [[nodiscard]] std::int64_t mean_risk_onward(const Step* came, const RankBits* here) const {
    const auto risk = [&](unsigned choice) {
      return risks_[here[static_cast<std::int32_t>(came->onward[choice].delta)]];
    };
    return risk(0) + risk(1) + risk(2) + (choices_ == 5 ? risk(3) + risk(4) : 0);
  }
  [[nodiscard]] double risk_unit() const { return risk_unit_; }

  /// For an erasing head that stops at a passage, but not the tail's, and in the loop model not at
  /// a shared site. It takes another exit.
  template <bool IsSpin>
  const Step* new_exit(Passage passage, Generator& random) const {
    if constexpr (IsSpin)
      return step(passage.site(), passage.exit() + 1) + random.below(degree_ - 1);
    // Counted on from the exit, with the entry left out.
    const Leg to_entry =
        std::min(passage.entry() - passage.exit(), passage.entry() - passage.exit() + degree_);
    const auto ahead = static_cast<Leg>(1 + random.below(degree_ - 2));
    return step(passage.site(), passage.exit() + ahead + static_cast<Leg>(ahead >= to_entry));
  }

  [[nodiscard]] static ExcessSums excess(const Step* /*step*/) { return {}; }
  [[nodiscard]] static BondExcess value_of(const ExcessSums& /*sums*/) { return {}; }

 private:
  unsigned degree_;
  std::uint64_t choices_;
  Site kind_mask_;
  double x_;
  Rules rules_;
  std::array<Hazard, 256> growth_{};
  std::array<Hazard, 256> erasure_{};
  bool growth_has_hazards_ = false;
  bool looks_around_;
  /// By the site's byte, in units of 2^−16.
  std::array<std::int64_t, 256> risks_{};
  double risk_unit_;
  /// Each kind's legs twice over, so that "all but one" is a row.
  std::vector<Step> steps_;
};

class WeightedLegs {
 public:
  static constexpr bool are_even = false;

  struct Step;
  /// An entry of Walker's alias table.
  struct Choice {
    std::uint64_t threshold;
    std::array<const Step*, 2> steps;
  };
  struct Choices {
    const Choice* table;
    /// A random word's highest bits pick the entry, and the others meet its threshold.
    unsigned shift;

    const Step* operator()(Generator& random) const {
      const std::uint64_t word = random();
      const Choice& choice = table[word >> shift];
      return choice.steps[static_cast<std::size_t>(word >= choice.threshold)];
    }
  };
  struct Step : Stride {
    Choices onward;
    /// ln of the flow through an empty site: the next one, and this one if it is entered by `leg`.
    Hazard onward_flow;
    Hazard entry_flow;
    ExcessSums excess;
    double conjugate;  ///< d ln x_e / d ln x, as `excess` has it.
  };

  WeightedLegs(const ChainPoint& point, const Torus& torus);
  WeightedLegs(const WeightedLegs&) = delete;
  WeightedLegs& operator=(const WeightedLegs&) = delete;
  ~WeightedLegs() = default;

  [[nodiscard]] const Rules& rules() const { return rules_; }
  [[nodiscard]] unsigned degree(Site site) const { return kind(site).degree; }
  [[nodiscard]] const Step* step(Site site, Leg leg) const {
    return &steps_[kind(site).first_step + leg];
  }
  [[nodiscard]] double weight(Site site, Leg leg) const {
    return weights_[kind(site).first_step + leg];
  }
  [[nodiscard]] double site_weight(Site site) const { return kind(site).weight; }

  [[nodiscard]] static bool growth_has_hazards() { return true; }
  template <bool IsSpin>
  [[nodiscard]] Hazard growth_hazard(const Step* came, RankBits bits) const {
    return std::max<Hazard>((IsSpin ? rules_.growth[bits] : 0) - came->onward_flow, 0);
  }
  [[nodiscard]] Hazard erasure_hazard(Passage passage, RankBits bits) const {
    return std::max<Hazard>(
        rules_.erasure[bits] + step(passage.site(), passage.entry())->entry_flow, 0);
  }

  const Step* any_step(Site site, Generator& random) const { return kind(site).choices(random); }
  template <bool IsSpin>
  const Step* onward(const Step* came, std::uint64_t& /*word*/, Generator& random) const {
    while (true) {
      const Step* const next = came->onward(random);
      if (IsSpin || next->leg != came->arrival) return next;
    }
  }
  /// It may take the same exit again.
  template <bool IsSpin>
  const Step* new_exit(Passage passage, Generator& random) const {
    while (true) {
      const Step* const next = any_step(passage.site(), random);
      if (IsSpin || next->leg != passage.entry()) return next;
    }
  }

  [[nodiscard]] static const ExcessSums& excess(const Step* step) { return step->excess; }
  [[nodiscard]] BondExcess value_of(const ExcessSums& sums) const {
    return {static_cast<double>(sums.conjugate) * units_.conjugate,
            static_cast<double>(sums.curvature) * units_.curvature};
  }

 private:
  struct Kind {
    std::uint32_t first_step;
    unsigned degree;
    double weight;
    Choices choices;
  };

  [[nodiscard]] const Kind& kind(Site site) const { return kinds_[site & kind_mask_]; }
  void tabulate_choices();
  void tabulate_excess(const ChainPoint& point);

  Site kind_mask_;
  std::vector<double> weights_;
  std::vector<Kind> kinds_;
  Rules rules_;
  std::vector<Step> steps_;
  std::vector<Choice> choices_;
  BondExcess units_;
};

}  // namespace loopworm::general
