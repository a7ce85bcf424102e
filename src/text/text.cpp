#include "text/text.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cstdint>

#include "text/unicode.hpp"

namespace loopworm {
namespace {

/// Not std::tolower, which follows the locale.
std::string folded_name(std::string_view name) {
  std::string folded(name);
  for (char& c : folded) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    if (c == '-' || c == ' ') c = '_';
  }
  return folded;
}

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& cell = table[i][j];
      cell = std::max(i, j);
      if (i == 0 || j == 0) continue;
      cell = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1,
                       table[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cell = std::min(cell, table[i - 2][j - 2] + 1);
      }
    }
  }
  return table.back().back();
}

}  // namespace

bool same_name(std::string_view a, std::string_view b) {
  return a.size() == b.size() && folded_name(a) == folded_name(b);
}

std::optional<std::string_view> find_name(std::string_view typed,
                                          const std::vector<std::string_view>& names) {
  for (const std::string_view name : names) {
    if (same_name(typed, name)) return name;
  }
  return std::nullopt;
}

std::optional<std::string_view> nearest_name(std::string_view typed,
                                             const std::vector<std::string_view>& names) {
  const std::string word = folded_name(typed.substr(0, 64));
  std::optional<std::string_view> nearest;
  std::size_t least = SIZE_MAX;
  for (const std::string_view name : names) {
    const std::string candidate = folded_name(name);
    const std::size_t distance = edit_distance(word, candidate);
    const bool is_part =
        std::min(word.size(), candidate.size()) >= 3 &&
        (word.find(candidate) != std::string::npos || candidate.find(word) != std::string::npos);
    const bool is_near = 2 * distance <= std::max(word.size(), candidate.size());
    if ((is_part || is_near) && distance < least) {
      nearest = name;
      least = distance;
    }
  }
  return nearest;
}

std::string in_words(const std::vector<std::string_view>& names, std::string_view conjunction) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) text += i + 1 == names.size() ? fmt::format(" {} ", conjunction) : ", ";
    text += names[i];
  }
  return text;
}

std::string suggest(std::string_view typed, const std::vector<std::string_view>& names) {
  const auto near = nearest_name(typed, names);
  return fmt::format("{}Choose {}.", near ? fmt::format("Did you mean `{}`? ", *near) : "",
                     in_words(names, "or"));
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::optional<Character> next = first_character(text);
    const std::string_view bytes = text.substr(0, next ? next->size : 1);
    if (next && !is_control(next->code)) {
      shown += bytes;
    } else if (bytes == "\n") {
      shown += "\\n";
    } else {
      for (const char byte : bytes)
        shown += fmt::format("\\x{:02x}", static_cast<std::uint8_t>(byte));
    }
    text.remove_prefix(bytes.size());
  }
  return shown;
}

std::string excerpt(std::string_view text) {
  std::size_t size = 80;
  if (text.size() <= size) return printable(text);
  while (size > 77 && !first_character(text.substr(size))) --size;
  return printable(text.substr(0, size)) + "...";
}

std::string quote(std::string_view text) { return fmt::format("`{}`", excerpt(text)); }

std::string shell_word(std::string_view text) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@";
  if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) {
    return std::string(text);
  }
  const bool needs_escapes = printable(text) != text;
  std::string word;
  for (const char c : text) {
    if (c == '\'') {
      word += needs_escapes ? "\\'" : "'\\''";
    } else {
      word.append(c == '\\' && needs_escapes ? 2 : 1, c);
    }
  }
  return needs_escapes ? fmt::format("$'{}'", printable(word)) : fmt::format("'{}'", word);
}

std::vector<std::string_view> split_at(char separator, std::string_view text) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    pieces.push_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(pieces.back().size() + 1, text.size()));
  }
  return pieces;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view space = " \t\r\n";
  const std::size_t first = text.find_first_not_of(space);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(space) - first + 1);
}

}  // namespace loopworm
