#include "lattice_files/toml_cell.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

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

void read_edges(const TomlValue& edges, CellListing& listing) {
  constexpr const char* form =
      "`edges` is a list of edges such as [0, 1, [1, 0]]: a site, a site, and the offset of the "
      "second one's cell.";
  if (!edges.is_list) throw LatticeMistake{edges.line, form};
  for (const TomlValue& edge : edges.items) {
    const std::vector<TomlValue>& parts = edge.items;
    if (parts.size() != 3 || parts[0].is_list || parts[1].is_list || !is_flat_list(parts[2])) {
      throw LatticeMistake{edge.line, form};
    }
    std::vector<std::string_view> offset;
    for (const TomlValue& cells : parts[2].items) offset.emplace_back(cells.text);
    const int from = whole_number(edge.line, parts[0].text, "a site");
    listing.add_edge(edge.line, from, whole_number(edge.line, parts[1].text, "a site"), offset);
  }
}

std::vector<Position> read_rows(const TomlValue& rows, std::string_view key, int dimension) {
  const std::string form =
      fmt::format("`{}` is a list of rows such as [0.5, 1{}], with as many numbers as an offset.",
                  key, dimension == 3 ? ", 0" : "");
  if (rows.items.empty()) throw LatticeMistake{rows.line, form};
  std::vector<Position> points;
  for (const TomlValue& row : rows.items) {
    if (!is_flat_list(row) || std::ssize(row.items) != dimension) {
      throw LatticeMistake{row.line, form};
    }
    Position& point = points.emplace_back();
    for (int axis = 0; axis < dimension; ++axis) {
      const TomlValue& word = row.items[axis];
      point[axis] = parse_real(word.text).value_or(NAN);
      if (std::isfinite(point[axis])) continue;
      throw LatticeMistake{word.line, fmt::format("{} in `{}` is no finite number such as 0.333.",
                                                  quote(word.text), key)};
    }
  }
  return points;
}

CellListing listing_of_entries(const std::vector<TomlEntry>& entries) {
  const std::vector<std::string_view> keys = {"edges", "name", "vectors", "sites"};
  CellListing listing;
  std::map<std::string_view, const TomlValue*> given;
  for (const auto& [typed, value] : entries) {
    const std::optional<std::string_view> key = find_name(typed, keys);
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
