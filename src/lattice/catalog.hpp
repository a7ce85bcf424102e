// The lattices of a store or a campaign. A graph with its couplings has one entry, which serves
// every aspect, and no two lattices are shown by one name.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "lattice/unit_cell.hpp"

namespace loopworm {

class LatticeCatalog {
 public:
  /// Of several names for one graph, the first in the alphabet stays.
  void add(const UnitCell& cell);
  void add(const LatticeCatalog& other);

  /// By its id. The built-in lattices need no entry.
  [[nodiscard]] std::optional<UnitCell> find(std::string_view id) const;

  /// The cell under the name that results show: "NAME@" and eight digits of its id, where another
  /// graph or a built-in lattice has that name too, or where the name ends as if it had an aspect.
  /// The aspect follows, as in "cubic:2x2x1".
  [[nodiscard]] UnitCell with_shown_name(const UnitCell& cell) const;

  [[nodiscard]] auto begin() const { return cells_.begin(); }
  [[nodiscard]] auto end() const { return cells_.end(); }

 private:
  [[nodiscard]] std::optional<UnitCell> find_plain(std::string_view id) const;

  std::map<std::string, UnitCell, std::less<>> cells_;
};

}  // namespace loopworm
