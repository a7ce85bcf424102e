#include "merge/records_file.hpp"

#include <sstream>

#include "io/hdf5.hpp"
#include "merge/records.hpp"
#include "merge/result_columns.hpp"
#include "store/directory.hpp"
#include "store/export_file.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

bool is_csv_name(const std::filesystem::path& path) {
  return same_name(path.extension().string(), ".csv");
}

auto writer_for(const std::filesystem::path& path) {
  return is_csv_name(path) ? write_csv : write_json;
}

/// As release 0.2 wrote it.
std::string shortest_csv_header() {
  std::string header;
  std::size_t column = 0;
  for_each_result_column([&](const std::string& name, auto /*field*/) {
    if (column++ < first_result_columns) header += name + ',';
  });
  header.back() = '\n';
  return header;
}

/// A file to which somebody has added a column is theirs.
bool holds_only_results(const std::filesystem::path& path, std::string_view start) {
  std::ostringstream no_results;
  writer_for(path)(no_results, {});
  if (start.starts_with(no_results.str())) return true;
  if (is_csv_name(path) && start.starts_with(shortest_csv_header())) return true;
  if (!is_csv_name(path) && start.starts_with("[\n  {\"lattice\":")) return true;
  try {  // Release 0.1 wrote HDF5 whatever the name.
    return hdf5::read_text_attribute(hdf5::open_file(path), "format") == "loopworm-merged";
  } catch (const hdf5::Error& error) {
    if (error.error_number != 0) throw UnreadableFile(path, error.error_number);
    return false;
  }
}

ExportFile records_file(const std::filesystem::path& path) {
  return {path, "merge", "merged",
          [path](std::string_view start) { return holds_only_results(path, start); }};
}

}  // namespace

bool is_records_file_name(const std::filesystem::path& path) {
  return is_csv_name(path) || same_name(path.extension().string(), ".json");
}

void require_room_for_records(const std::filesystem::path& path) {
  records_file(path).require_room();
}

void write_records_file(const std::filesystem::path& path, std::span<const Result> results) {
  records_file(path).write([&](std::ostream& out) { writer_for(path)(out, results); });
}

}  // namespace loopworm
