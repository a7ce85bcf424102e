// A table with a line for each point, for a terminal.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "loopworm/point.hpp"
#include "text/terminal.hpp"

namespace loopworm::cli {

/// Puts x and L before each row's cells. The rest of a point stands in a title, which keeps the
/// lines short.
std::string point_table(const Cells& header, const std::vector<std::pair<Point, Cells>>& rows);

}  // namespace loopworm::cli
