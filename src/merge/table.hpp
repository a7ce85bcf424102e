// The form of results that people read. Nothing here depends on the locale.
#pragma once

#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/temperature_legend.hpp"
#include "loopworm/result.hpp"

namespace loopworm {

/// "0.2524(3)", the bare mean where there is no error, or "-".
std::string value_text(const Result& result);

bool has_flag(const Result& result, std::string_view name);

/// For people: one paragraph for each point.
void write_table(std::ostream& out, std::span<const Result> results,
                 const TemperatureLegend& legend);

/// For each flag that occurs, a sentence with its meaning and its remedy.
std::vector<std::string> explain_flags(std::span<const Result> results);

}  // namespace loopworm
