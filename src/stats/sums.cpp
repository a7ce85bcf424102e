#include "stats/sums.hpp"

#include <utility>

namespace loopworm {

double Sums::mean(std::string_view name) const {
  return (*this)[name] / (*this)[std::string(prefix_of(name)) + "measurements"];
}

void Sums::add(const Sums& other, double times) {
  if (!other.layout) return;
  const std::vector<double>& more = other.values;
  if (!layout) {
    *this = Sums(other.layout);
    for (const Layout::Ensemble& ensemble : layout->ensembles()) {
      values[ensemble.origin] = more[ensemble.origin];
    }
  }
  for (const Layout::Column column : layout->additive()) values[column] += times * more[column];

  // The other's dNb grows by `shift` when counted from this origin.
  for (const Layout::Ensemble& ensemble : layout->ensembles()) {
    const double shift = more[ensemble.origin] - values[ensemble.origin];
    const double scale = times * shift;
    for (const auto& [product, factor] : ensemble.products) values[product] += scale * more[factor];
    const auto& [first, second, third] = ensemble.moments;
    const double count = more[ensemble.count];
    if (!first) continue;
    values[*first] += scale * count;
    if (!second) continue;
    values[*second] += scale * (2 * more[*first] + shift * count);
    if (!third) continue;
    values[*third] += scale * (3 * more[*second] + shift * (3 * more[*first] + shift * count));
  }
}

Sums Sums::single_measurement(const Layout::Ensemble& ensemble) const {
  Sums single(layout);
  single.values[ensemble.count] = 1;
  if (ensemble.last_bonds) single.values[ensemble.origin] = values[*ensemble.last_bonds];
  for (const auto& [column, last, power] : ensemble.singles) {
    single.values[column] = values[last] * (power == 2 ? values[last] : 1);
  }
  return single;
}

Sums Sums::widened(std::shared_ptr<const Layout> wider) const {
  Sums wide(std::move(wider));
  for (std::size_t column = 0; column < values.size(); ++column) {
    wide[layout->names()[column]] = values[column];
  }
  return wide;
}

}  // namespace loopworm
