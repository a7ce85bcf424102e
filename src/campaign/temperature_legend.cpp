#include "campaign/temperature_legend.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <span>

#include "campaign/plain_model.hpp"
#include "chain/temperature.hpp"
#include "lattice/bond_classes.hpp"
#include "text/numbers.hpp"

namespace loopworm {
namespace {

Point without_x_and_L(Point point) {
  point.x = 0;
  point.L = 0;
  return point;
}

bool looks_typed(double temperature, double x) {
  constexpr int typed_digits = 8;
  return rounded_to_digits(temperature, typed_digits) == temperature &&
         rounded_to_digits(x, typed_digits) != x;
}

std::string shells_text(const UnitCell& cell) {
  constexpr std::size_t most_listed = 12;
  const std::vector<BondClass> classes = bond_classes(cell);
  const std::string& unit = cell.description().unit;
  std::string text;
  for (const BondClass& bonds : std::span(classes).first(std::min(classes.size(), most_listed))) {
    text += fmt::format("{}{:.4g} at distance {:.4g} with J = {:.8g}{}", text.empty() ? "" : "; ",
                        2.0 * bonds.count / cell.sites(), bonds.length, bonds.coupling,
                        unit.empty() ? "" : " " + unit);
  }
  if (classes.size() > most_listed) {
    text +=
        fmt::format("; and {} more, which `loopworm lattices` lists", classes.size() - most_listed);
  }
  return has_given_lengths(cell) ? text : text + " (distances as drawn)";
}

std::string hamiltonian_text(const ChainPoint& point) {
  const UnitCell& cell = point.lattice;
  return fmt::format(
      "T on {} is that of classical {}, with H = -sum J s.s' and each bond counted once. It is in "
      "{}. Neighbours per site: {}.{}",
      cell.name(),
      point.n == 1 ? "Ising spins of unit length, s = +1 or -1"
                   : fmt::format("spins of unit length with {:.12g} components", point.n),
      cell.description().unit.empty() ? "the unit of J, with k_B = 1" : "kelvin", shells_text(cell),
      cell.is_staggered() ? " Flipping some spins makes every J positive, so T_c is a Neel "
                            "temperature, and chi and m2 are staggered."
                          : "");
}

}  // namespace

void TemperatureLegend::add(const ChainPoint& point) {
  const std::optional<double> temperature = temperature_of(point);
  if (!temperature) return;
  const Point named = point.named();
  temperatures_[named] = *temperature;
  if (is_plain_point(point) && !looks_typed(*temperature, point.x)) return;
  if (!shown_.insert(without_x_and_L(named)).second) return;
  std::string paragraph = hamiltonian_text(point);
  if (std::ranges::count(paragraphs_, paragraph) == 0) paragraphs_.push_back(std::move(paragraph));
}

bool TemperatureLegend::shows(const Point& point) const {
  return shown_.contains(without_x_and_L(point));
}

std::string TemperatureLegend::cell(const Point& point) const {
  const auto found = temperatures_.find(point);
  return found != temperatures_.end() && shows(point) ? fmt::format("{:.10g}", found->second) : "-";
}

std::string TemperatureLegend::suffix(const Point& point) const {
  return temperatures_.contains(point) && shows(point) ? " T=" + cell(point) : "";
}

}  // namespace loopworm
