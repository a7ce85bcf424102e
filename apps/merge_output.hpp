// What `loopworm merge` prints.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "flags.hpp"
#include "merge/merge.hpp"

namespace loopworm::cli {

struct MergeOutput {
  /// Throws InputError for an unknown format or observable.
  explicit MergeOutput(const Arguments& arguments);

  void print(MergeReport report) const;

  /// Empty for a terminal, where the number of points decides.
  std::string format;
  /// The observables of --only, spelt as in the results.
  std::vector<std::string> only;
  std::optional<std::string> file;
};

}  // namespace loopworm::cli
