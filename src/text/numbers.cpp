#include "text/numbers.hpp"

#include <spdlog/fmt/fmt.h>

#include <charconv>
#include <cmath>
#include <string>

namespace loopworm {
namespace {

std::string without_ornaments(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto is_digit = [&](std::size_t at) {
    return at < text.size() && text[at] >= '0' && text[at] <= '9';
  };
  std::string bare;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '_' || at == 0 || !is_digit(at - 1) || !is_digit(at + 1)) bare += text[at];
  }
  return bare;
}

template <class Number, class... Base>
std::optional<Number> whole_text_as(std::string_view text, Base... base) {
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number, base...);
  if (error != std::errc() || stop != end) return std::nullopt;
  return number;
}

std::optional<std::uint64_t> integer_literal(std::string_view text) {
  if (text.starts_with("0x")) return whole_text_as<std::uint64_t>(text.substr(2), 16);
  if (text.starts_with("0o")) return whole_text_as<std::uint64_t>(text.substr(2), 8);
  if (text.starts_with("0b")) return whole_text_as<std::uint64_t>(text.substr(2), 2);
  return whole_text_as<std::uint64_t>(text);
}

}  // namespace

std::optional<double> parse_real(std::string_view text) {
  const std::string bare = without_ornaments(text);
  if (const auto integer = integer_literal(bare)) return static_cast<double>(*integer);
  return whole_text_as<double>(bare);
}

std::optional<std::uint64_t> parse_whole(std::string_view text) {
  if (const auto integer = integer_literal(without_ornaments(text))) return integer;
  const std::optional<double> real = parse_real(text);
  // From 2^53 on, a double may be a neighbour of the number that was typed.
  const bool is_exact = real && *real >= 0 && *real < 0x1p53 && std::floor(*real) == *real;
  if (!is_exact) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

double rounded_to_digits(double number, int significant_digits) {
  return whole_text_as<double>(fmt::format("{:.{}g}", number, significant_digits)).value_or(number);
}

double rounded_weight(double weight) {
  return weight == 0 ? 0 : rounded_to_digits(weight, weight_digits);
}

}  // namespace loopworm
