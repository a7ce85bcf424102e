// What `loopworm merge` prints.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "flags.hpp"
#include "merge/merge.hpp"

namespace loopworm::cli {

/// Whether a word after `--only R` names more observables, and not a store.
bool lists_observables(std::string_view word);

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
