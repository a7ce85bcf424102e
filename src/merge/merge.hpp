// Merges stores into results, holding one point's bins at a time. Needs no MPI and prints nothing.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "campaign/replica.hpp"
#include "campaign/temperature_legend.hpp"
#include "estimate/estimate.hpp"
#include "loopworm/result.hpp"

namespace loopworm {

struct MergeRequest {
  std::vector<std::filesystem::path> stores;
  /// Take these replicas and their bins only, and count those that no store holds as missing.
  std::optional<std::vector<Replica>> only = {};
  /// The file to write, if any: CSV or JSON where its name ends so, and otherwise HDF5.
  std::optional<std::filesystem::path> output = {};
  /// Called before each point.
  std::function<void(std::size_t points_done, std::size_t points)> progress = {};
  UseControls controls = UseControls::where_they_pay;
};

struct MergeReport {
  /// Sorted by point and observable.
  std::vector<Result> results;
  /// Sentences on what is missing, what was left out, and which unlike replicas were pooled.
  std::vector<std::string> notes;
  /// Sentences on what could not be read.
  std::vector<std::string> damage;
  TemperatureLegend legend;
};

/// Throws InputError for a path that is no store, or an output that must not be replaced.
MergeReport merge_stores(const MergeRequest& request);

}  // namespace loopworm
