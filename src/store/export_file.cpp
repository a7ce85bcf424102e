#include "store/export_file.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <system_error>

#include "loopworm/error.hpp"
#include "store/directory.hpp"

namespace loopworm {
namespace {

bool may_be_replaced(const ExportFile& target) {
  if (std::error_code error; !std::filesystem::is_regular_file(target.path, error)) return false;
  std::ifstream file(target.path, std::ios::binary);
  if (!file) return false;
  std::string start(4096, '\0');
  start.resize(static_cast<std::size_t>(file.read(start.data(), std::ssize(start)).gcount()));
  return start.empty() || target.is_own(start);
}

/// A link is followed, not replaced.
std::filesystem::path behind_links(const std::filesystem::path& path) {
  std::error_code error;
  const auto target = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  return error ? path : target;
}

}  // namespace

void ExportFile::require_room() const {
  std::error_code ignored;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored)) &&
      !may_be_replaced(*this)) {
    throw InputError(fmt::format(
        "{} exists and is not as `loopworm {}` writes it, so it is left alone. Name a new file "
        "with -o.",
        shown(path), verb));
  }
  if (::access((behind_links(path).parent_path() / ".").c_str(), W_OK) != 0) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(fmt::format(
        "cannot write {}: {}. Name a file in a writable directory with -o.", shown(path), cause));
  }
}

void ExportFile::write(const std::function<void(std::ostream&)>& content) const {
  require_room();
  const std::filesystem::path target = behind_links(path);
  const std::filesystem::path temporary =
      target.parent_path() / fmt::format("{}-{:08x}.tmp", draft_name, std::random_device()());
  try {
    std::ofstream file(temporary, std::ios::binary);
    content(file);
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
