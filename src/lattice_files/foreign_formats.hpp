// Files of other programs that hold a lattice. loopworm recognises them, and loopworm-cell reads
// them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace loopworm {

struct ForeignFormat {
  /// What loopworm-cell knows it by.
  std::string_view key;
  std::string_view name;
  /// Any of these at the start of a line shows the format, and so does any of these file names or
  /// endings.
  std::vector<std::string_view> line_starts;
  std::vector<std::string_view> file_names;
  bool has_bonds;
};

/// For a text that loopworm's own readers have refused. Null if it is in no such format.
const ForeignFormat* foreign_format_of(std::string_view text, std::string_view file);

/// Names the format, and the command that makes a lattice file of it.
std::string conversion_advice(const ForeignFormat& format, std::string_view file,
                              std::string_view entry);

}  // namespace loopworm
