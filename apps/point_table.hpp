// A table with a line for each point, for a terminal.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "campaign/temperature_legend.hpp"
#include "loopworm/point.hpp"
#include "text/terminal.hpp"

namespace loopworm::cli {

/// Puts L, x and any T before each row's cells. The rest of a point stands in a title, which keeps
/// the lines short.
std::string point_table(const Cells& header, const std::vector<std::pair<Point, Cells>>& rows,
                        const TemperatureLegend& legend);

/// What was simulated, to follow a table. On a terminal it is wrapped.
std::string legend_text(const TemperatureLegend& legend);

}  // namespace loopworm::cli
