#include "run/part_watch.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>
#include <sys/stat.h>

#include <cerrno>

#include "store/directory.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// A file system that merely fails to answer gets the benefit of the doubt.
bool leads_elsewhere(const std::filesystem::path& path, const Descriptor& file) {
  struct stat named {};
  struct stat held {};
  if (::stat(path.c_str(), &named) != 0) {
    return errno == ENOENT || errno == ENOTDIR || errno == ESTALE;
  }
  if (::fstat(file.get(), &held) != 0) return errno == ESTALE;
  return named.st_dev != held.st_dev || named.st_ino != held.st_ino;
}

}  // namespace

PartWatch::PartWatch(std::filesystem::path part)
    : part_(std::move(part)), file_(::open(part_.c_str(), O_PATH | O_CLOEXEC)) {}

std::optional<std::string> PartWatch::loss() const {
  if (!leads_elsewhere(part_, file_)) return std::nullopt;
  std::error_code unknown;
  const std::filesystem::path moved =
      std::filesystem::read_symlink(fmt::format("/proc/self/fd/{}", file_.get()), unknown);
  // NFS keeps a file that is deleted while open, under a name of its own.
  if (!unknown && !moved.filename().string().starts_with(".nfs") &&
      !leads_elsewhere(moved, file_)) {
    return fmt::format(
        "{} was moved to {} during the launch, with the bins written so far. To continue there, "
        "run the same command with -o {}",
        shown(part_), shown(moved), shell_word(moved.parent_path().string()));
  }
  return fmt::format(
      "{} was deleted or replaced during the launch, and this launch's bins with it. The same "
      "command computes whatever the store lacks.",
      shown(part_));
}

}  // namespace loopworm
