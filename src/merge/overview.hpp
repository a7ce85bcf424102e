// Results at a glance: tables with a cell for each result, which fit a terminal.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "campaign/temperature_legend.hpp"
#include "loopworm/result.hpp"

namespace loopworm {

/// A line for each point, with as many of the most telling observables as fit. Footnotes explain
/// the flags.
std::string overview(std::span<const Result> results, std::size_t columns,
                     const TemperatureLegend& legend);

/// For each observable a table of x against L, and for an array one of its elements against the
/// points. `names` are as `observable_names` gives them.
std::string grids(std::span<const Result> results, const std::vector<std::string>& names,
                  std::size_t columns, const TemperatureLegend& legend);

}  // namespace loopworm
