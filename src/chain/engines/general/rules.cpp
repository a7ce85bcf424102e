#include "chain/engines/general/rules.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "random/portable_math.hpp"

namespace loopworm::general {

Hazard logarithm(double value) {
  // The logarithm of a double lies within ±745.
  constexpr double of_zero = -1000;
  const double exact = value > 0 ? portable::log(std::min(value, 1e300)) : of_zero;
  return std::llround(exact / hazard_unit);
}

Rules::Rules(const ChainPoint& point, double largest_flow)
    : n(point.n),
      intersection(point.intersection),
      cut(n / 2),
      absorb(n > 2 ? 2 / n : 1),
      cut_chance(std::min(1.0, n / 2)),
      absorb_chance(n > 2 ? 2 / n : 1) {
  for (unsigned k = 0; k < first_weights.size(); ++k) {
    first_weights[k] = passage_weight(n, intersection, k);
  }
  // Far enough beyond `ask` for any flow.
  growth.fill(2 * ask);
  erasure.fill(2 * ask);
  const bool is_spin = point.model == ModelKind::spin;
  for (unsigned bits = 0; bits < crowded; ++bits) {
    const unsigned k = std::popcount(bits);
    weights[bits] = weight(k);
    rank_parts[bits] = {0, static_cast<unsigned>(std::countr_one(bits)), 0, 0};
    // In the loop model other passages take legs away, and the byte does not say which.
    if (k == 0 || (is_spin && k < direct_ranks)) growth[bits] = -logarithm(weight(k));
    if (k == 0) continue;
    if (k == 1 || is_spin) {
      erasure[bits] = logarithm(weight(k - 1));
    } else if (weight(k - 1) * largest_flow <= 1) {
      erasure[bits] = -ask;
    }
  }
}

}  // namespace loopworm::general
