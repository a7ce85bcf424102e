// A rank writes through open files, and would not notice if their store were deleted or renamed.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/descriptor.hpp"

namespace loopworm {

class PartWatch {
 public:
  explicit PartWatch(std::filesystem::path part);

  /// If the path has ceased to lead to the part: what became of it, and what to do.
  [[nodiscard]] std::optional<std::string> loss() const;

 private:
  std::filesystem::path part_;
  Descriptor file_;
};

}  // namespace loopworm
