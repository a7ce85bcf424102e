#include "stats/sums.hpp"

namespace loopworm {
namespace {

void add_scaled(Sums& total, const Sums& other, double sign) {
  if (total[Column::measurements] == 0) total[Column::Nb_origin] = other[Column::Nb_origin];
  const double origin = total[Column::Nb_origin];
  const Sums moved = other.about(origin);
  for (std::size_t i = 0; i < static_cast<std::size_t>(Column::last_Nb); ++i) {
    total.values[i] += sign * moved.values[i];
  }
  total[Column::Nb_origin] = origin;
}

}  // namespace

Sums Sums::about(double origin) const {
  using C = Column;
  const Sums& old = *this;
  const double shift = old[C::Nb_origin] - origin;
  const double count = old[C::measurements];
  Sums moved = old;
  moved[C::Nb_origin] = origin;
  moved[C::dNb] += shift * count;
  moved[C::dNb2] += shift * (2 * old[C::dNb] + shift * count);
  moved[C::dNb3] += shift * (3 * old[C::dNb2] + shift * (3 * old[C::dNb] + shift * count));
  moved[C::W_dNb] += shift * old[C::W];
  moved[C::L1_dNb] += shift * old[C::L1];
  moved[C::L1_sq_dNb] += shift * old[C::L1_sq];
  return moved;
}

Sums& Sums::operator+=(const Sums& other) {
  add_scaled(*this, other, 1);
  return *this;
}

Sums& Sums::operator-=(const Sums& other) {
  add_scaled(*this, other, -1);
  return *this;
}

Sums Sums::last_measurement() const {
  using C = Column;
  const Sums& bin = *this;
  Sums single;
  single[C::measurements] = 1;
  single[C::Nb_origin] = bin[C::last_Nb];
  single[C::L1] = bin[C::last_L1];
  single[C::L1_sq] = bin[C::last_L1] * bin[C::last_L1];
  single[C::W] = bin[C::last_W];
  single[C::W_sq] = bin[C::last_W] * bin[C::last_W];
  return single;
}

}  // namespace loopworm
