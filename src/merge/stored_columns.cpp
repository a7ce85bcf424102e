#include "merge/stored_columns.hpp"

#include <cmath>
#include <concepts>
#include <limits>

#include "chain/temperature.hpp"
#include "merge/result_columns.hpp"

namespace loopworm {
namespace {

std::string to_cell(const std::string& text) { return text; }
std::string to_cell(ModelKind model) { return field_word(model); }
std::int64_t to_cell(std::integral auto count) { return static_cast<std::int64_t>(count); }
double to_cell(double number) { return number; }
double to_cell(const std::optional<double>& number) {
  return number.value_or(std::numeric_limits<double>::quiet_NaN());
}

template <class Cell, class Member>
void from_cell(const Cell& cell, Member& member) {
  member = static_cast<Member>(cell);
}
void from_cell(const std::string& cell, ModelKind& model) {
  if (!read_field_word(cell, model)) throw hdf5::Error("it names the unknown model " + cell);
}
void from_cell(double cell, std::optional<double>& number) {
  if (!std::isnan(cell)) number = cell;
}

template <class Cell>
std::vector<Cell> read_cells(hid_t group, const std::string& name) {
  if constexpr (std::same_as<Cell, std::string>) {
    return hdf5::read_texts(group, name);
  } else if constexpr (std::integral<Cell>) {
    return hdf5::read_integers(group, name);
  } else {
    return hdf5::read_doubles(group, name);
  }
}

}  // namespace

void write_result_columns(hid_t file, std::span<const Result> results) {
  const hdf5::Handle group = hdf5::create_group(file, "results");
  for_each_result_column([&](const std::string& name, auto field) {
    std::vector<decltype(to_cell(field(results.front())))> cells;
    for (const Result& result : results) cells.push_back(to_cell(field(result)));
    hdf5::write_dataset(group, name, cells);
  });
}

std::vector<Result> read_result_columns(hid_t file, bool needs_every_column) {
  const hdf5::Handle group = hdf5::open_object(file, "results");
  std::vector<Result> results(hdf5::read_texts(group, "observable").size());
  std::size_t column = 0;
  for_each_result_column([&](const std::string& name, auto field) {
    const bool may_be_absent = column++ >= first_result_columns && !needs_every_column;
    if (may_be_absent && H5Lexists(group, name.c_str(), H5P_DEFAULT) == 0) return;
    const auto cells = read_cells<decltype(to_cell(field(results.front())))>(group, name);
    if (cells.size() != results.size()) throw hdf5::Error(name + " has the wrong length");
    for (std::size_t i = 0; i < cells.size(); ++i) from_cell(cells[i], field(results[i]));
  });
  return results;
}

void write_point_attributes(hid_t object, const ChainPoint& point) {
  const Point named = point.named();
  for_each_point_field([&](const PointField& field, auto of) {
    hdf5::write_attribute(object, std::string(field.name), to_cell(of(named)));
  });
  hdf5::write_attribute(object, "temperature", to_cell(temperature_of(point)));
}

}  // namespace loopworm
