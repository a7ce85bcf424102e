// Which build this is. CMake writes the definitions from cmake/version.cpp.in.
#pragma once

#include <string>

namespace loopworm {

/// The release, such as "0.1.0".
std::string program_version();

/// Twelve hex digits, followed by "-dirty" if tracked files had changed, or "unknown".
std::string program_commit();

}  // namespace loopworm
