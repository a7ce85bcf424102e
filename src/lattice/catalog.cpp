#include "lattice/catalog.hpp"

#include <algorithm>

#include "lattice/built_in.hpp"

namespace loopworm {

void LatticeCatalog::add(const UnitCell& cell) {
  const auto [entry, is_new] = cells_.emplace(cell.id(), cell);
  if (cell.name() < entry->second.name()) entry->second = cell;
}

void LatticeCatalog::add(const LatticeCatalog& other) {
  for (const auto& [id, cell] : other) add(cell);
}

std::optional<UnitCell> LatticeCatalog::find(std::string_view id) const {
  if (const auto entry = cells_.find(id); entry != cells_.end()) return entry->second;
  for (const UnitCell& cell : built_in_lattices()) {
    if (cell.id() == id) return cell;
  }
  return std::nullopt;
}

UnitCell LatticeCatalog::with_shown_name(const UnitCell& cell) const {
  UnitCell known = find(cell.id()).value_or(cell);
  bool is_shared = std::any_of(cells_.begin(), cells_.end(), [&](const auto& entry) {
    return entry.second.name() == known.name() && entry.second != known;
  });
  for (const UnitCell& built_in : built_in_lattices()) {
    if (built_in.name() == known.name()) is_shared = built_in != known;
  }
  if (!is_shared) return known;
  return known.renamed(known.name() + '@' + known.id().substr(known.id().find(':') + 1, 8));
}

}  // namespace loopworm
