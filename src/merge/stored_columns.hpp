// Results and points as HDF5 objects. Text is text, a count an integer, and an empty number NaN.
#pragma once

#include <span>
#include <vector>

#include "chain/chain_point.hpp"
#include "io/hdf5.hpp"
#include "loopworm/result.hpp"

namespace loopworm {

/// The group /results, with a dataset for each column.
void write_result_columns(hid_t file, std::span<const Result> results);

/// A file of plain points may lack the later columns. Throws hdf5::Error.
std::vector<Result> read_result_columns(hid_t file, bool needs_every_column);

/// Every field, and the temperature.
void write_point_attributes(hid_t object, const ChainPoint& point);

}  // namespace loopworm
