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

std::string brief_duration(double seconds) {
  if (seconds <= 0) return "0 s";
  if (seconds < 1e-3) return "<1 ms";
  if (seconds < 0.0995) return fmt::format("{:.0f} ms", seconds * 1e3);
  if (seconds < 99.5) return fmt::format("{:.2g} s", seconds);
  if (seconds < 59.5 * 60) return fmt::format("{:.2g} min", seconds / 60);
  const double hours = seconds / 3600;
  return hours < 10 || hours >= 1e7 ? fmt::format("{:.2g} h", hours)
                                    : fmt::format("{:.0f} h", hours);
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
