// Keeps two launches from the same work. A launch locks one byte of the store's lock file, chosen
// by its part's name; the system drops the lock when the process ends. Locks only prevent waste:
// where the file system has none, every launch runs.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "campaign/replica.hpp"
#include "io/descriptor.hpp"

namespace loopworm {

/// A process may have one at a time, since closing any descriptor of a file drops all its locks.
class StoreLock {
 public:
  /// Changes nothing on disk.
  explicit StoreLock(std::filesystem::path store);

  /// Throws std::runtime_error if a running launch has yet to finish one of these replicas. A
  /// launch that is dying gets a moment to do so.
  void refuse_rivals(std::span<const Replica> replicas);

  /// Creates the directory and the lock file, unless they exist.
  void create_store();

  /// Marks the part's launch as running, and holds other launches back until `admit_others`.
  /// False where the file system cannot lock.
  bool claim(const std::string& part_name);
  void admit_others();

 private:
  [[nodiscard]] bool is_running(const std::filesystem::path& part) const;

  std::filesystem::path store_;
  Descriptor file_;
  std::set<std::filesystem::path> cleared_;  ///< Parts known to be no rivals.
};

}  // namespace loopworm
