#include "chain/point_fields.hpp"

#include <spdlog/fmt/fmt.h>

#include <charconv>
#include <cmath>

namespace loopworm {
namespace {

template <class Number>
bool read_finite_number(std::string_view word, Number& number) {
  const char* end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, number);
  return error == std::errc() && stop == end && std::isfinite(number);
}

}  // namespace

bool operator<(const Point& a, const Point& b) { return point_precedes(a, b); }

std::string field_word(const std::string& name) { return name; }
std::string field_word(const UnitCell& cell) { return cell.id(); }
std::string field_word(ModelKind model) { return model == ModelKind::spin ? "spin" : "loop"; }
std::string field_word(int number) { return std::to_string(number); }
std::string field_word(double number) { return fmt::format("{:.12g}", number); }
std::string field_word(const std::optional<double>& number) {
  return number ? field_word(*number) : std::string(unset_word);
}

bool read_field_word(std::string_view word, std::string& name) { return !(name = word).empty(); }
bool read_field_word(std::string_view word, ModelKind& model) {
  model = word == field_word(ModelKind::spin) ? ModelKind::spin : ModelKind::loop;
  return word == field_word(model);
}
bool read_field_word(std::string_view word, int& number) {
  return read_finite_number(word, number);
}
bool read_field_word(std::string_view word, double& number) {
  return read_finite_number(word, number);
}
bool read_field_word(std::string_view word, std::optional<double>& number) {
  number.reset();
  return word == unset_word || read_finite_number(word, number.emplace());
}

std::vector<SpelledField> spelled_fields(const Point& point) {
  static const Point usual;
  std::vector<SpelledField> fields;
  fields.reserve(point_field_count);
  for_each_point_field([&](const PointField& field, auto of) {
    fields.push_back({field, field_word(of(point)), of(point) == of(usual)});
  });
  return fields;
}

bool set_field(Point& point, std::string_view name, std::string_view word) {
  bool is_read = false;
  for_each_point_field([&](const PointField& field, auto of) {
    if (field.name == name) is_read = read_field_word(word, of(point));
  });
  return is_read;
}

}  // namespace loopworm
