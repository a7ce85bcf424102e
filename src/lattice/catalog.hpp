// The lattices of a store or a campaign. A graph has one entry, and no two are shown by one name.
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

  /// By its id. The classic lattices need no entry.
  [[nodiscard]] std::optional<UnitCell> find(std::string_view id) const;

  /// The cell under the name that results show: "NAME@" and eight digits of its id, where another
  /// graph or a built-in lattice has that name too.
  [[nodiscard]] UnitCell with_shown_name(const UnitCell& cell) const;

  [[nodiscard]] auto begin() const { return cells_.begin(); }
  [[nodiscard]] auto end() const { return cells_.end(); }

 private:
  std::map<std::string, UnitCell, std::less<>> cells_;
};

}  // namespace loopworm
