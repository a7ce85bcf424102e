#include "lattice_files/toml_cell.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "lattice/units.hpp"
#include "lattice_files/toml_values.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

bool is_flat_list(const TomlValue& value) {
  return value.is_list && std::none_of(value.items.begin(), value.items.end(),
                                       [](const TomlValue& item) { return item.is_list; });
}

double finite_number(const TomlValue& word, std::string_view place) {
  const double number = parse_real(word.text).value_or(NAN);
  if (std::isfinite(number)) return number;
  throw LatticeMistake{
      word.line, fmt::format("{} {} is no finite number such as 0.333.", quote(word.text), place)};
}

void read_edges(const TomlValue& edges, CellListing& listing) {
  constexpr const char* form =
      "`edges` is a list of edges such as [0, 1, [1, 0]] or [0, 1, [1, 0], 0.4]: a site, a site, "
      "the offset of the second one's cell, and perhaps one coupling J.";
  if (!edges.is_list) throw LatticeMistake{edges.line, form};
  for_each_row(edges, [&](const TomlValue& edge) {
    const std::vector<TomlValue>& parts = edge.items;
    const bool has_coupling = parts.size() == 4 && !parts[3].is_list;
    if ((parts.size() != 3 && !has_coupling) || parts[0].is_list || parts[1].is_list ||
        !is_flat_list(parts[2])) {
      throw LatticeMistake{edge.line, form};
    }
    std::vector<std::string_view> offset;
    for (const TomlValue& cells : parts[2].items) offset.emplace_back(cells.text);
    const int from = whole_number(edge.line, parts[0].text, "a site");
    listing.add_edge(edge.line, from, whole_number(edge.line, parts[1].text, "a site"), offset);
    if (has_coupling)
      listing.description.edges.back().coupling = finite_number(parts[3], "as a coupling");
  });
}

std::vector<Position> read_rows(const TomlValue& rows, std::string_view key, int dimension) {
  const std::string form =
      fmt::format("`{}` is a list of rows such as [0.5, 1{}], with as many numbers as an offset.",
                  key, dimension == 3 ? ", 0" : "");
  const std::string place = fmt::format("in `{}`", key);
  std::vector<Position> points;
  for_each_row(rows, [&](const TomlValue& row) {
    if (!is_flat_list(row) || std::ssize(row.items) != dimension) {
      throw LatticeMistake{row.line, form};
    }
    Position& point = points.emplace_back();
    for (int axis = 0; axis < dimension; ++axis)
      point[axis] = finite_number(row.items[axis], place);
  });
  if (points.empty()) throw LatticeMistake{rows.line, form};
  return points;
}

/// In the spelling of `energy_units`, if it is one of them.
std::string read_unit(const TomlValue& unit) {
  if (unit.is_list) throw LatticeMistake{unit.line, "`unit` is a string, such as \"meV\"."};
  const std::string_view typed = trimmed(unit.text);
  if (same_name(typed, "kelvin")) return "K";
  if (find_name(typed, {"joule", "joules"})) return "J";
  for (const EnergyUnit& known : energy_units) {
    if (same_name(typed, known.name)) return std::string(known.name);
  }
  return std::string(typed);
}

CellListing listing_of_entries(const std::vector<TomlEntry>& entries) {
  const std::vector<std::string_view> keys = {"edges", "name", "vectors", "sites", "unit"};
  CellListing listing;
  std::map<std::string_view, const TomlValue*> given;
  for (const auto& [typed, value] : entries) {
    const std::optional<std::string_view> key = find_name(typed, keys);
    if (same_name(typed, "aspect")) {
      throw LatticeMistake{
          value.line, "`aspect` is a key of the campaign, not of a lattice file. Move it there."};
    }
    if (!key) {
      throw LatticeMistake{value.line, fmt::format("unknown key {} in a lattice file. {}",
                                                   quote(typed), suggest(typed, keys))};
    }
    if (!given.emplace(*key, &value).second) {
      throw LatticeMistake{value.line, fmt::format("`{}` is also set on line {}. Keep one.", *key,
                                                   given[*key]->line)};
    }
    listing.key_lines[std::string(*key)] = value.line;
  }
  if (!given.contains("edges")) {
    throw LatticeMistake{1,
                         "`edges` is missing. The honeycomb, for one, has edges = [[0, 1, [0, 0]], "
                         "[0, 1, [1, 0]], [0, 1, [0, 1]]]."};
  }
  read_edges(*given["edges"], listing);

  CellDescription& cell = listing.description;
  if (cell.edges.empty()) return listing;
  if (const TomlValue* rows = given["vectors"]) {
    cell.vectors = read_rows(*rows, "vectors", cell.dimension);
  }
  if (const TomlValue* rows = given["sites"])
    cell.sites = read_rows(*rows, "sites", cell.dimension);
  if (const TomlValue* unit = given["unit"]) cell.unit = read_unit(*unit);
  if (const TomlValue* name = given["name"]) {
    if (name->is_list) throw LatticeMistake{name->line, "`name` is a string, such as \"hex\"."};
    cell.name = name->text;
  }
  return listing;
}

}  // namespace

CellListing read_toml_cell(std::string_view text) {
  // A word processor's quotes and dashes become plain, but a name in plain quotes keeps its own.
  try {
    return listing_of_entries(toml_entries(text));
  } catch (const LatticeMistake&) {
    return listing_of_entries(toml_entries(plain_punctuation(text)));
  }
}

}  // namespace loopworm
