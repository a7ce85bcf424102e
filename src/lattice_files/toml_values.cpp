#include "lattice_files/toml_values.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "lattice_files/listing.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

// Not toml++, whose version 3.3 is unsafe on arbitrary text: a key of many dotted parts overflows
// its stack, and a letter such as ÿ in the wrong place is undefined behaviour.

namespace loopworm {
namespace {

/// A character follows each backslash. Empty for an escape that TOML lacks.
std::optional<std::string> unescaped(std::string_view text) {
  constexpr std::string_view letters = "btnfr\"\\";
  constexpr std::string_view meanings = "\b\t\n\f\r\"\\";
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\\') {
      result += text[at];
    } else if (const char letter = text[++at]; letters.find(letter) != std::string_view::npos) {
      result += meanings[letters.find(letter)];
    } else {
      const std::size_t size = letter == 'u' ? 4 : 8;
      if ((letter != 'u' && letter != 'U') || at + size >= text.size()) return std::nullopt;
      const char* digits = &text[at + 1];
      std::uint32_t code = 0;
      if (std::from_chars(digits, digits + size, code, 16).ptr != digits + size)
        return std::nullopt;
      const std::optional<std::string> character = utf8_of(code);
      if (!character) return std::nullopt;
      result += *character;
      at += size;
    }
  }
  return result;
}

class TomlScanner {
 public:
  explicit TomlScanner(std::string_view text, std::size_t line = 1) : rest_(text), line_(line) {}

  void rows(const RowVisitor& visit) { value(0, visit); }

  std::vector<TomlEntry> entries() {
    std::vector<TomlEntry> result;
    while (skip_lines(), !rest_.empty()) {
      const std::string_view start = rest_of_line();
      std::string key = scalar("=[],#\n");
      skip_blanks();
      if (key.empty() || !take('=')) {
        fail(fmt::format("expected key = value, such as edges = [[0, 1, [0, 0]], ...], not {}.",
                         quote(start)));
      }
      skip_blanks();
      result.push_back({std::move(key), value(0, [](const TomlValue&) {})});
      skip_blanks();
      if (!rest_of_line().empty() && !rest_.starts_with('#')) {
        fail(
            fmt::format("{} follows a complete value. Check the brackets, and give each key its "
                        "own line.",
                        quote(rest_of_line())));
      }
    }
    return result;
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw LatticeMistake{line_, cause}; }

  [[nodiscard]] std::string_view rest_of_line() const { return rest_.substr(0, rest_.find('\n')); }

  std::string_view advance(std::size_t size) {
    const std::string_view passed = rest_.substr(0, size);
    rest_.remove_prefix(passed.size());
    line_ += static_cast<std::size_t>(std::count(passed.begin(), passed.end(), '\n'));
    return passed;
  }

  bool take(char c) { return rest_.starts_with(c) && !advance(1).empty(); }

  void skip_blanks() { advance(rest_.find_first_not_of(" \t")); }

  /// A fence of three backquotes gets copied along with an example.
  void skip_lines() {
    while (advance(rest_.find_first_not_of(" \t\n")),
           rest_.starts_with('#') || rest_.starts_with("```")) {
      advance(rest_.find('\n'));
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): the depth is at most 3.
  TomlValue value(int depth, const RowVisitor& visit) {
    TomlValue result{line_};
    const std::string_view start = rest_;
    if (!take('[')) {
      const std::size_t before = rest_.size();
      result.text = scalar(depth == 0 ? "#\n" : "=[], \t#\n");
      if (rest_.size() == before) fail("a value is missing.");
      return result;
    }
    if (depth == 3) fail("the lists nest too deeply. Is a ] missing before this?");
    result.is_list = true;
    while (skip_lines(), !take(']')) {
      if (result.items.size() == 100) fail("a row has over 100 entries. Is a ] missing?");
      if (!rest_.empty() && depth == 0) {
        visit(value(1, visit));
      } else if (!rest_.empty()) {
        result.items.push_back(value(depth + 1, visit));
      }
      skip_lines();
      if (rest_.empty() || rest_.starts_with('=')) {
        throw LatticeMistake{result.line, "a [ is not closed. Add ] after its last value."};
      }
      if (!take(',') && !rest_.starts_with(']')) {
        fail(fmt::format("a comma or a ] is missing before {}.", quote(rest_of_line())));
      }
    }
    if (depth == 0) result.source = start.substr(0, start.size() - rest_.size());
    return result;
  }

  std::string scalar(std::string_view stops) {
    if (rest_.starts_with('"') || rest_.starts_with('\'')) return string();
    const std::string_view word = trimmed(advance(rest_.find_first_of(stops)));
    const bool is_ascii = std::ranges::all_of(word, [](char c) { return c >= ' ' && c <= '~'; });
    if (!is_ascii && plain_punctuation(word) != word) {
      fail(fmt::format("{} has a word processor's punctuation.", quote(word)));
    }
    return std::string(word);
  }

  std::string string() {
    const char mark = rest_.front();
    const std::string closer(rest_.starts_with(std::string(3, mark)) ? 3 : 1, mark);
    std::size_t end = closer.size();
    for (; !rest_.substr(end).starts_with(closer); ++end) {
      if (mark == '"' && rest_.substr(end).starts_with('\\')) ++end;
      if (end >= rest_.size() || rest_[end] == '\n') {
        fail(fmt::format("the closing {} is missing on this line.", closer));
      }
    }
    const std::string_view whole = advance(end + closer.size());
    const std::string_view inside = whole.substr(closer.size(), end - closer.size());
    if (mark == '\'') return std::string(inside);
    if (const std::optional<std::string> text = unescaped(inside)) return *text;
    fail(fmt::format("{} is no TOML string. Write a backslash as \\\\.", quote(whole)));
  }

  std::string_view rest_;
  std::size_t line_;
};

}  // namespace

std::vector<TomlEntry> toml_entries(std::string_view text) { return TomlScanner(text).entries(); }

void for_each_row(const TomlValue& list, const RowVisitor& visit) {
  if (list.is_list) TomlScanner(list.source, list.line).rows(visit);
}

std::string toml_quoted(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

}  // namespace loopworm
