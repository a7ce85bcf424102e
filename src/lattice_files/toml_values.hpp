// The part of TOML that a lattice file uses: keys whose values are words, strings and nested lists.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace loopworm {

struct TomlValue {
  std::size_t line = 0;
  bool is_list = false;
  /// A string without its quotes and escapes, or a number as it is spelled.
  std::string text = {};
  std::vector<TomlValue> items = {};
};

struct TomlEntry {
  std::string key;
  TomlValue value;
};

/// `text` has passed `decode_text`. Throws LatticeMistake.
std::vector<TomlEntry> toml_entries(std::string_view text);

/// A TOML string for text that has passed `printable`.
std::string toml_quoted(std::string_view text);

}  // namespace loopworm
