// A campaign as typed: known keys with their words, not yet read as numbers or names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/keys.hpp"

namespace loopworm {

/// A line of a file, or else the command line.
struct Origin {
  std::string_view file;
  std::size_t line = 0;

  [[nodiscard]] bool is_flag() const { return line == 0; }
  /// "ising.toml:3: ", or nothing for a flag.
  [[nodiscard]] std::string prefix() const;
};

struct Word {
  std::string text;
  Origin origin;

  /// "ising.toml:3: L = 7" or "--L 7".
  [[nodiscard]] std::string cite(const Key& key) const;
};

struct TypedValue {
  enum class Form : std::uint8_t { bare, list, range };

  Form form = Form::bare;
  Origin origin;
  /// Of a range: from, to and count.
  std::vector<Word> words;
};

struct Section {
  Origin origin;
  /// The keys point into `campaign_keys`.
  std::map<const Key*, TypedValue> values;
};

struct Draft {
  Section top;
  std::vector<Section> scans;
};

/// `text` is UTF-8, and `file` must outlive the draft. Throws InputError.
Draft draft_of_text(std::string_view text, std::string_view file);

/// A flag's words. They may spell a list or a range as a file does. Throws InputError.
TypedValue value_of_flag(const Key& key, const std::vector<std::string>& words);

}  // namespace loopworm
