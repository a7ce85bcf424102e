#include "text/wording.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

namespace loopworm {
namespace {

int decade_of(double value) { return static_cast<int>(std::floor(std::log10(value))); }

}  // namespace

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string with_error(double value, double error) {
  int last_digit = decade_of(error);
  if (error < 2.95 * std::pow(10.0, last_digit)) --last_digit;
  const double unit = std::pow(10.0, last_digit);
  const double digits = std::round(error / unit);
  value = std::round(value / unit) * unit + 0.0;  // Adding zero turns -0 into 0.

  const int first_digit = decade_of(std::max(std::abs(value), digits * unit) + unit / 2);
  if (last_digit > 2 || first_digit < -4) {
    return fmt::format("{:.{}f}({:.0f})e{}", value / std::pow(10.0, first_digit),
                       first_digit - last_digit, digits, first_digit);
  }
  if (last_digit >= 0) return fmt::format("{:.0f}({:.0f})", value, digits * unit);
  return fmt::format("{:.{}f}({:.0f})", value, -last_digit, digits);
}

}  // namespace loopworm
