// The part of TOML that a lattice file uses: keys whose values are words, strings and nested lists.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace loopworm {

struct TomlValue {
  std::size_t line = 0;
  bool is_list = false;
  /// A string without its quotes and escapes, or a number as it is spelled.
  std::string text = {};
  /// Of a list within a list. An entry's own list may be huge, so only its `source` is kept.
  std::vector<TomlValue> items = {};
  std::string_view source = {};
};

struct TomlEntry {
  std::string key;
  TomlValue value;
};

/// `text` has passed `decode_text`, and outlives the entries. Throws LatticeMistake.
std::vector<TomlEntry> toml_entries(std::string_view text);

using RowVisitor = std::function<void(const TomlValue&)>;

/// Visits the items of an entry's list, if it is one.
void for_each_row(const TomlValue& list, const RowVisitor& visit);

/// A TOML string for text that has passed `printable`.
std::string toml_quoted(std::string_view text);

}  // namespace loopworm
