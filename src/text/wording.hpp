// Numbers as people read them. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace loopworm {

/// "1 replica", "8 replicas"
std::string counted(std::uint64_t count, std::string_view noun);

/// "40 ms", "3 s", "12 min", "2.5 h" or "130 h": two digits, or whole hours.
std::string brief_duration(double seconds);

/// "0.2524(3)": the error, which must be positive, in units of the last digit. It keeps two digits
/// when it begins with 1 or 2.
std::string with_error(double value, double error);

}  // namespace loopworm
