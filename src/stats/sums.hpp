// What a bin holds: sums over its measurements, from which every observable follows.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "stats/layout.hpp"

namespace loopworm {

/// Sums that meet in one operation have equal layouts.
struct Sums {
  Sums() = default;
  /// All zero.
  explicit Sums(std::shared_ptr<const Layout> its_layout)
      : layout(std::move(its_layout)), values(layout->size()) {}

  std::shared_ptr<const Layout> layout;
  std::vector<double> values;

  /// By name, which is slow. These throw std::out_of_range for a column that is absent.
  double& operator[](std::string_view name) { return values[layout->at(name)]; }
  double operator[](std::string_view name) const { return values[layout->at(name)]; }
  [[nodiscard]] double mean(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const { return layout->find(name).has_value(); }

  /// Adds `times` the measurements of `other`, counted from these sums' own origins. Sums without a
  /// layout become a copy first, with nothing in it. The last_ columns are left alone.
  void add(const Sums& other, double times);
  Sums& operator+=(const Sums& other) {
    add(other, 1);
    return *this;
  }
  Sums& operator-=(const Sums& other) {
    add(other, -1);
    return *this;
  }

  /// The sums of the one measurement that the last_ columns hold for an ensemble.
  [[nodiscard]] Sums single_measurement(const Layout::Ensemble& ensemble) const;

  /// With more columns, which are zero: the caller must know not to take them for measurements.
  [[nodiscard]] Sums widened(std::shared_ptr<const Layout> wider) const;

  friend bool operator==(const Sums& a, const Sums& b) {
    return a.values == b.values && (a.layout == b.layout || *a.layout == *b.layout);
  }
};

}  // namespace loopworm
