#include "merge/records_file.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <sstream>
#include <system_error>

#include "io/hdf5.hpp"
#include "loopworm/error.hpp"
#include "merge/records.hpp"
#include "store/directory.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

bool is_csv_name(const std::filesystem::path& path) {
  return same_name(path.extension().string(), ".csv");
}

std::string as_records(const std::filesystem::path& path, std::span<const Result> results) {
  std::ostringstream text;
  (is_csv_name(path) ? write_csv : write_json)(text, results);
  return std::move(text).str();
}

/// A file to which somebody has added a column is theirs.
bool holds_only_results(const std::filesystem::path& path) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
  std::ifstream file(path, std::ios::binary);
  if (!file) return false;
  std::string start(4096, '\0');
  start.resize(static_cast<std::size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  if (start.empty() || start.starts_with(as_records(path, {}))) return true;
  if (!is_csv_name(path) && start.starts_with("[\n  {\"lattice\":")) return true;
  try {  // Release 0.1 wrote HDF5 whatever the name.
    return hdf5::read_text_attribute(hdf5::open_file(path), "format") == "loopworm-merged";
  } catch (const hdf5::Error&) {
    return false;
  }
}

/// A link is followed, not replaced.
std::filesystem::path records_target(const std::filesystem::path& path) {
  std::error_code error;
  const auto target = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  return error ? path : target;
}

}  // namespace

bool is_records_file_name(const std::filesystem::path& path) {
  return is_csv_name(path) || same_name(path.extension().string(), ".json");
}

void require_room_for_records(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored)) &&
      !holds_only_results(path)) {
    throw InputError(fmt::format(
        "{} exists and is not as `loopworm merge` writes it, so it is left alone. Name a new file "
        "with -o.",
        shown(path)));
  }
  if (::access((records_target(path).parent_path() / ".").c_str(), W_OK) != 0) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(fmt::format(
        "cannot write {}: {}. Name a file in a writable directory with -o.", shown(path), cause));
  }
}

void write_records_file(const std::filesystem::path& path, std::span<const Result> results) {
  require_room_for_records(path);
  const std::filesystem::path target = records_target(path);
  const std::filesystem::path temporary =
      target.parent_path() / fmt::format("merged-{:08x}.tmp", std::random_device()());
  try {
    std::ofstream file(temporary, std::ios::binary);
    file << as_records(path, results);
    file.close();
    if (!file) throw std::system_error(errno, std::generic_category());
    sync_to_disk(temporary);
    std::filesystem::rename(temporary, target);
    sync_to_disk(target.parent_path());
  } catch (const std::system_error& error) {
    std::error_code ignored;
    std::filesystem::remove(temporary, ignored);
    throw std::runtime_error(fmt::format(
        "{} was not written: {}. The stores are untouched; free some space or name another file "
        "with -o.",
        shown(path), error.code().message()));
  }
}

}  // namespace loopworm
