#include "merge/records.hpp"

#include <spdlog/fmt/fmt.h>

#include <nlohmann/json.hpp>

#include "campaign/point_json.hpp"
#include "merge/result_columns.hpp"

namespace loopworm {
namespace {

template <class Number>
std::string csv_field(const Number& number) {
  return fmt::format("{}", number);
}

std::string csv_field(const std::optional<double>& number) {
  return number ? csv_field(*number) : std::string();
}

std::string csv_field(ModelKind model) { return field_word(model); }

/// A lattice's name is the user's text. The apostrophe keeps a spreadsheet from running it, and the
/// quotes keep a reader from taking it for several fields or a comment.
std::string csv_field(const std::string& text) {
  const bool is_formula = text.find_first_of("=+-@") == 0;
  if (!is_formula && text.find_first_of(",\"#`") == std::string::npos) return text;
  std::string quoted = is_formula ? "\"'" : "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

void write_csv(std::ostream& out, std::span<const Result> results) {
  std::string line;
  const auto finish_line = [&] {
    line.back() = '\n';
    out << line;
    line.clear();
  };
  for_each_result_column([&](const std::string& name, auto /*field*/) { line += name + ','; });
  finish_line();
  for (const Result& result : results) {
    for_each_result_column(
        [&](const std::string& /*name*/, auto field) { line += csv_field(field(result)) + ','; });
    finish_line();
  }
}

void write_json(std::ostream& out, std::span<const Result> results) {
  out << '[';
  for (const Result& result : results) {
    nlohmann::ordered_json record;
    for_each_result_column(
        [&](const std::string& name, auto field) { record[name] = json_value(field(result)); });
    out << (&result == results.data() ? "\n  " : ",\n  ") << record.dump();
  }
  out << "\n]\n";
}

}  // namespace loopworm
