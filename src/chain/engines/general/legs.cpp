#include "chain/engines/general/legs.hpp"

#include <bit>
#include <cmath>
#include <numeric>
#include <span>

namespace loopworm::general {
namespace {

/// Of every leg, kind by kind.
std::vector<double> leg_weights(const ChainPoint& point) {
  std::vector<double> weights;
  for (int kind = 0; kind < point.lattice.sites(); ++kind) {
    for (const Link& link : point.lattice.links(kind)) {
      weights.push_back(edge_weight(point, link.strength));
    }
  }
  return weights;
}

/// Summed anew, since the whole less one weight may lose the small ones.
double sum_without(std::span<const double> weights, Leg left_out) {
  double sum = 0;
  for (Leg leg = 0; leg < weights.size(); ++leg) sum += leg == left_out ? 0 : weights[leg];
  return sum;
}

double even_flow(const ChainPoint& point) {
  return (point.lattice.largest_degree() - (point.model == ModelKind::spin ? 0 : 1)) * point.x;
}

}  // namespace

EvenLegs::EvenLegs(const ChainPoint& point, const Torus& torus)
    : degree_(point.lattice.largest_degree()),
      choices_(degree_ - (point.model == ModelKind::spin ? 0 : 1)),
      kind_mask_(torus.kind_mask()),
      x_(point.x),
      rules_(point, even_flow(point)),
      looks_around_(point.lattice.dimension() == 3 && (degree_ == 4 || degree_ == 6)),
      risk_unit_(0x1p-16 / static_cast<double>(choices_)),
      steps_(std::size_t{2} * degree_ * torus.kinds()) {
  const Hazard flow = logarithm(even_flow(point));
  for (unsigned bits = 0; bits < growth_.size(); ++bits) {
    growth_[bits] = std::max<Hazard>(rules_.growth[bits] - flow, 0);
    erasure_[bits] = std::max<Hazard>(rules_.erasure[bits] + flow, 0);
    growth_has_hazards_ |= growth_[bits] > 0 && growth_[bits] < ask;
  }
  const auto goes_on = [&](unsigned others) {
    const double free_legs = std::max(degree_ - 1 - 2.0 * others, 0.0);
    return std::min(rules_.weight(others) * (free_legs * x_), 1.0);
  };
  for (unsigned bits = 0; bits < crowded; ++bits) {
    risks_[bits] = std::llround(0x1p16 * (goes_on(0) - goes_on(std::popcount(bits))));
  }
  for (unsigned kind = 0; kind < torus.kinds(); ++kind) {
    for (Leg place = 0; place < 2 * degree_; ++place) {
      const Leg leg = place % degree_;
      const Link& link = torus.link(kind, leg);
      steps_[2 * degree_ * kind + place] = {
          {torus, kind, leg},
          step(link.site, point.model == ModelKind::spin ? 0 : link.arrival + 1)};
    }
  }
}

WeightedLegs::WeightedLegs(const ChainPoint& point, const Torus& torus)
    : kind_mask_(torus.kind_mask()),
      weights_(leg_weights(point)),
      kinds_([&] {
        std::vector<Kind> kinds;
        for (std::uint32_t first = 0; first < weights_.size(); first += kinds.back().degree) {
          const unsigned degree = torus.degree(static_cast<Site>(kinds.size()));
          kinds.push_back({first, degree, sum_without({&weights_[first], degree}, no_leg), {}});
        }
        return kinds;
      }()),
      rules_(point, std::ranges::max(kinds_, {}, &Kind::weight).weight),
      steps_(weights_.size()) {
  tabulate_choices();
  const auto flow = [&](Site site, Leg entry) {
    return logarithm(sum_without({&weights_[kind(site).first_step], degree(site)},
                                 point.model == ModelKind::spin ? no_leg : entry));
  };
  for (unsigned site = 0; site < torus.kinds(); ++site) {
    for (Leg leg = 0; leg < degree(site); ++leg) {
      const Link& link = torus.link(site, leg);
      steps_[kind(site).first_step + leg] = {{torus, site, leg},
                                             kind(link.site).choices,
                                             flow(link.site, link.arrival),
                                             flow(site, leg),
                                             {},
                                             1};
    }
  }
  tabulate_excess(point);
}

void WeightedLegs::tabulate_choices() {
  const auto table_size = [](const Kind& kind) { return std::bit_ceil(std::max(kind.degree, 2U)); };
  std::size_t entries = 0;
  for (const Kind& kind : kinds_) entries += table_size(kind);
  choices_.resize(entries);

  Choice* table = choices_.data();
  for (Kind& kind : kinds_) {
    const unsigned size = table_size(kind);
    kind.choices = {table, 64U - std::countr_zero(size)};
    const double width = std::ldexp(1.0, static_cast<int>(kind.choices.shift));
    std::vector<double> shares(size);
    std::vector<unsigned> light;
    std::vector<unsigned> heavy;
    for (unsigned entry = 0; entry < size; ++entry) {
      const bool is_leg = entry < kind.degree && kind.weight > 0;
      shares[entry] = is_leg ? size * (weights_[kind.first_step + entry] / kind.weight) : 0;
      const Step* const own = &steps_[kind.first_step + (is_leg ? entry : 0)];
      table[entry] = {0, {own, own}};
      (shares[entry] < 1 ? light : heavy).push_back(entry);
    }
    while (!light.empty() && !heavy.empty()) {
      const unsigned taker = light.back();
      const unsigned giver = heavy.back();
      light.pop_back();
      table[taker].threshold = (std::uint64_t{taker} << kind.choices.shift) +
                               static_cast<std::uint64_t>(shares[taker] * width);
      table[taker].steps[1] = table[giver].steps[0];
      shares[giver] -= 1 - shares[taker];
      if (shares[giver] < 1) {
        heavy.pop_back();
        light.push_back(giver);
      }
    }
    table += size;
  }
}

void WeightedLegs::tabulate_excess(const ChainPoint& point) {
  if (!has_unlike_bonds(point)) return;
  std::vector<BondExcess> values;
  for (int site = 0; site < point.lattice.sites(); ++site) {
    for (const Link& link : point.lattice.links(site)) {
      const BondExcess& value = values.emplace_back(bond_excess(point, link.strength));
      // 2^32 bonds then fit in a sum.
      units_.conjugate = std::max(units_.conjugate, std::abs(value.conjugate) * 0x1p-31);
      units_.curvature = std::max(units_.curvature, std::abs(value.curvature) * 0x1p-31);
    }
  }
  const auto in_units = [](double value, double unit) {
    return unit > 0 && std::isfinite(unit) ? std::llround(value / unit) : 0;
  };
  for (std::size_t i = 0; i < values.size(); ++i) {
    steps_[i].excess = {in_units(values[i].conjugate, units_.conjugate),
                        in_units(values[i].curvature, units_.curvature)};
    steps_[i].conjugate = 1 + value_of(steps_[i].excess).conjugate;
  }
}

}  // namespace loopworm::general
