// Keeps two launches from the same work. A launch locks one byte of the store's lock file, chosen
// by its part's name; the system drops the lock when the process ends. Locks only prevent waste:
// where the file system has none, every launch runs.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <span>
#include <stdexcept>
#include <string>

#include "campaign/replica.hpp"
#include "io/descriptor.hpp"

namespace loopworm {

class RivalLaunch : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class Claim : std::uint8_t {
  held,
  lock_file_is_foreign,  ///< This user may not write to it.
  no_locks,              ///< The file system has none.
};

/// A process may have one at a time, since closing any descriptor of a file drops all its locks.
class StoreLock {
 public:
  /// Changes nothing on disk.
  explicit StoreLock(std::filesystem::path store);

  /// Throws RivalLaunch if a running launch has yet to finish one of these replicas. A
  /// launch that is dying gets a moment to do so.
  void refuse_rivals(std::span<const Replica> replicas);

  /// Creates the directory and the lock file, unless they exist.
  void create_store();

  /// Marks the part's launch as running, and holds other launches back until `admit_others`.
  Claim claim(const std::string& part_name);
  void admit_others();

 private:
  [[nodiscard]] bool is_running(const std::filesystem::path& part) const;

  std::filesystem::path store_;
  Descriptor file_;
  std::set<std::filesystem::path> cleared_;  ///< Parts known to be no rivals.
};

}  // namespace loopworm
