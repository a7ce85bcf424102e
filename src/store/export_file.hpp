// A text file that a verb makes from stores. It is replaced whole or not at all, and only if that
// verb wrote it.
#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string_view>

namespace loopworm {

struct ExportFile {
  std::filesystem::path path;
  std::string_view verb;
  /// While it is written, the file is called DRAFT_NAME-XXXXXXXX.tmp.
  std::string_view draft_name;
  /// Whether the file that begins so is the verb's own. It sees up to 4096 bytes, and at least one.
  std::function<bool(std::string_view)> is_own;

  /// Throws InputError unless the path is free, or holds an empty file or one of the verb's own,
  /// in a directory that can be written to.
  void require_room() const;

  void write(const std::function<void(std::ostream&)>& content) const;
};

}  // namespace loopworm
