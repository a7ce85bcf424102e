// What kind of file system a store lies on.
#pragma once

#include <filesystem>

namespace loopworm {

struct FileSystem {
  bool is_nfs = false;
  /// Mounted with nolock or local_lock: a lock succeeds, but other nodes do not see it.
  bool has_only_local_locks = false;
};

/// From the table of mounts. A local one when that cannot be read.
FileSystem file_system_of(const std::filesystem::path& path);

}  // namespace loopworm
