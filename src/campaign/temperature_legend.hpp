// Which temperatures a table for people shows, and what was simulated at them. Wrong temperatures
// mostly come from conventions, so none is shown without its Hamiltonian.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "chain/chain_point.hpp"

namespace loopworm {

/// Every spin system shows its T. The plain loop model at n = 1 is mostly asked for by x, so it
/// does only if one of its points has a rounder T than x.
class TemperatureLegend {
 public:
  /// The lattice must have the name that the table shows.
  void add(const ChainPoint& point);

  [[nodiscard]] bool is_empty() const { return shown_.empty(); }
  /// Alike for points that differ only in x and L.
  [[nodiscard]] bool shows(const Point& point) const;
  /// "4.5", or "-" for a point that has none or does not show it.
  [[nodiscard]] std::string cell(const Point& point) const;
  /// " T=4.5", to follow the point's description, or nothing.
  [[nodiscard]] std::string suffix(const Point& point) const;

  /// A paragraph for each Hamiltonian whose temperatures are shown.
  [[nodiscard]] const std::vector<std::string>& paragraphs() const { return paragraphs_; }

 private:
  std::map<Point, double> temperatures_;
  std::set<Point> shown_;
  std::vector<std::string> paragraphs_;
};

}  // namespace loopworm
