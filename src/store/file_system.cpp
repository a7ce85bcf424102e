#include "store/file_system.hpp"

#include <mntent.h>

#include <algorithm>
#include <string_view>

namespace loopworm {

FileSystem file_system_of(const std::filesystem::path& path) {
  std::error_code unknown;
  const std::filesystem::path real =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, unknown), unknown);
  FILE* mounts = setmntent("/proc/self/mounts", "re");
  if (mounts == nullptr) return {};
  FileSystem found;
  std::size_t deepest = 0;
  while (const mntent* mount = getmntent(mounts)) {
    const std::filesystem::path root = mount->mnt_dir;
    const bool holds_path =
        std::mismatch(root.begin(), root.end(), real.begin(), real.end()).first == root.end();
    if (!holds_path || root.native().size() < deepest) continue;
    deepest = root.native().size();
    const auto has = [&](const char* option) { return hasmntopt(mount, option) != nullptr; };
    const std::string_view type = mount->mnt_type;
    found.is_nfs = type == "nfs" || type == "nfs4";
    found.has_only_local_locks = has("nolock") || has("local_lock=all") || has("local_lock=posix");
  }
  endmntent(mounts);
  return found;
}

}  // namespace loopworm
