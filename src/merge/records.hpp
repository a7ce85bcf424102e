// The CSV and JSON forms of results. Nothing here depends on the locale.
#pragma once

#include <ostream>
#include <span>

#include "loopworm/result.hpp"

namespace loopworm {

/// Every number in the shortest form that reads back to the same double.
void write_csv(std::ostream& out, std::span<const Result> results);

/// A list of the CSV's records, with null for an empty number.
void write_json(std::ostream& out, std::span<const Result> results);

}  // namespace loopworm
