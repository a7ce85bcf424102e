#include "lattice_files/listing.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "text/numbers.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {

void CellListing::add_edge(std::size_t line, int from, int to,
                           const std::vector<std::string_view>& offset) {
  const std::string found = "this edge's offset has " + counted(offset.size(), "number");
  if (offset.size() != 2 && offset.size() != 3) {
    throw LatticeMistake{line, found + ". It needs one for each of 2 or 3 dimensions."};
  }
  if (description.edges.empty()) description.dimension = static_cast<int>(offset.size());
  if (std::ssize(offset) != description.dimension) {
    throw LatticeMistake{line, fmt::format("{}, but that of the first edge, on line {}, has {}.",
                                           found, edge_lines.front(), description.dimension)};
  }
  // A file may list every edge from both ends.
  if (std::ssize(description.edges) == std::ptrdiff_t{2} * max_cell_edges) {
    throw LatticeMistake{
        line, fmt::format("there are more edges than the limit of {} a cell.", max_cell_edges)};
  }
  Edge edge{from, to};
  for (std::size_t axis = 0; axis < offset.size(); ++axis) {
    edge.offset[axis] = whole_number(line, offset[axis], "an offset");
  }
  description.edges.push_back(edge);
  edge_lines.push_back(line);
}

int whole_number(std::size_t line, std::string_view word, std::string_view role) {
  const double number = parse_real(word).value_or(NAN);
  if (number != std::floor(number)) {
    throw LatticeMistake{line,
                         fmt::format("{} must be a whole number, not {}.", role, quote(word))};
  }
  if (std::abs(number) > 1e9) {
    throw LatticeMistake{line, fmt::format("{} is beyond the limit for {}.", quote(word), role)};
  }
  return static_cast<int>(number);
}

}  // namespace loopworm
