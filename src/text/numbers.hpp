// Numbers as people type them, read the same way in files and flags and in every locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace loopworm {

/// Takes .52, 5., +1, 1E6, 1_000, 0x10, nan and inf. Empty for other text, and for exponents
/// beyond the range of a double.
std::optional<double> parse_real(std::string_view text);

/// The same forms, where they are exactly a whole number that fits.
std::optional<std::uint64_t> parse_whole(std::string_view text);

double rounded_to_digits(double number, int significant_digits);

/// The significant digits that identify n and x.
inline constexpr int weight_digits = 12;
/// To those. -0 becomes 0.
double rounded_weight(double weight);

}  // namespace loopworm
