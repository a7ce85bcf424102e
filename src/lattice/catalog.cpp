#include "lattice/catalog.hpp"

#include <algorithm>
#include <charconv>

#include "lattice/built_in.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

/// What an ending such as ":2x2x1" says, if the text has one.
std::optional<Coordinates> aspect_at_end(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  Coordinates aspect = {1, 1, 1};
  const char* next = text.data() + colon;
  const char* const end = text.data() + text.size();
  for (int axis = 0; axis < 3; ++axis) {
    const auto [stop, error] = std::from_chars(next + 1, end, aspect[axis]);
    if (error != std::errc()) break;
    if (stop == end && axis > 0) return aspect;
    if (stop == end || *stop != 'x') break;
    next = stop;
  }
  return std::nullopt;
}

}  // namespace

void LatticeCatalog::add(const UnitCell& cell) {
  const UnitCell plain = cell.without_aspect();
  const auto [entry, is_new] = cells_.emplace(plain.id(), plain);
  if (plain.name() < entry->second.name()) entry->second = plain;
}

void LatticeCatalog::add(const LatticeCatalog& other) {
  for (const auto& [id, cell] : other) add(cell);
}

std::optional<UnitCell> LatticeCatalog::find_plain(std::string_view id) const {
  if (const auto entry = cells_.find(id); entry != cells_.end()) return entry->second;
  for (const UnitCell& cell : built_in_lattices()) {
    if (cell.id() == id) return cell;
  }
  return std::nullopt;
}

std::optional<UnitCell> LatticeCatalog::find(std::string_view id) const {
  const std::optional<Coordinates> aspect = aspect_at_end(id);
  if (!aspect) return find_plain(id);
  const std::optional<UnitCell> plain = find_plain(id.substr(0, id.rfind(':')));
  if (!plain) return std::nullopt;
  try {
    const UnitCell cell = plain->with_aspect(*aspect);
    return cell.id() == id ? std::optional(cell) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

UnitCell LatticeCatalog::with_shown_name(const UnitCell& cell) const {
  const UnitCell plain = cell.without_aspect();
  UnitCell known = find_plain(plain.id()).value_or(plain);
  bool is_shared = std::any_of(cells_.begin(), cells_.end(), [&](const auto& entry) {
    return entry.second.name() == known.name() && entry.second != known;
  });
  for (const UnitCell& built_in : built_in_lattices()) {
    if (built_in.name() != known.name()) continue;
    // Release 0.2 showed a 3-regular file named `diamond` under that name, and scripts rely on it.
    const bool keeps_name = known.is_trivalent() && !is_reserved_lattice_name(known.name());
    is_shared = built_in != known && (is_shared || !keeps_name);
  }
  if (is_shared || aspect_at_end(known.name())) {
    known = known.renamed(known.name() + '@' + known.id().substr(known.id().find(':') + 1, 8));
  }
  return known.with_aspect(cell.aspect());
}

}  // namespace loopworm
