// The points that files of format 2 can hold.
#pragma once

#include "chain/chain_point.hpp"

namespace loopworm {

/// Three edges at each site, every J equal to 1, no unit and no aspect, and a small cell.
inline bool is_plain_lattice(const UnitCell& cell) {
  constexpr int most_sites = 1000;
  return cell.is_trivalent() && cell.has_equal_couplings() && cell.strongest_coupling() == 1 &&
         !cell.is_staggered() && cell.description().unit.empty() &&
         cell.aspect() == Coordinates{1, 1, 1} && cell.sites() <= most_sites;
}

/// Every optional field has its default.
inline bool is_plain_model(const Point& point) {
  static const Point usual;
  bool is_plain = true;
  for_each_point_field([&](const PointField& field, auto of) {
    if (field.is_optional && of(point) != of(usual)) is_plain = false;
  });
  return is_plain;
}

/// The paper's loop model, on a plain lattice.
inline bool is_plain_point(const ChainPoint& point) {
  return is_plain_lattice(point.lattice) && is_plain_model(point.named());
}

}  // namespace loopworm
