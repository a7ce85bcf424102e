// What the readers of both formats make of a file's text: a cell that is still unchecked.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/unit_cell.hpp"

namespace loopworm {

/// Lines count from 1, and 0 stands for the file as a whole.
struct LatticeMistake {
  std::size_t line;
  std::string cause;
  /// Set if the file is for loopworm-cell to read: what that knows its format by.
  std::string_view foreign_format = {};
};

struct CellListing {
  /// The name is empty where the file gives none.
  CellDescription description;
  /// What the file calls the sites, unless that is 0, 1, 2...
  std::vector<std::string> labels;
  std::vector<std::size_t> edge_lines;
  /// Where "name", "edges", "vectors", "sites" and "unit" begin.
  std::map<std::string, std::size_t> key_lines;
  /// On what the reader left out.
  std::vector<LatticeMistake> remarks;

  /// Takes the words of an offset, and from the first the dimension. Throws LatticeMistake.
  void add_edge(std::size_t line, int from, int to, const std::vector<std::string_view>& offset);
};

/// `role`, such as "an offset", names the number in messages. Throws LatticeMistake.
int whole_number(std::size_t line, std::string_view word, std::string_view role);

}  // namespace loopworm
