// Turns the bytes of a text file into UTF-8 with \n line ends, whatever editor saved it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace loopworm {

struct Character {
  char32_t code;
  std::size_t size;  ///< In bytes.
};

/// Empty when `text` does not begin with valid UTF-8.
std::optional<Character> first_character(std::string_view text);

/// Empty for a surrogate, and for a code beyond Unicode.
std::optional<std::string> utf8_of(char32_t code);

/// Includes the marks that break a line or reverse its direction.
bool is_control(char32_t code);

/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. A byte that is no UTF-8 is
/// read as Windows-1252. Empty for binary data.
std::optional<std::string> decode_text(std::string_view bytes);

/// Replaces full-width forms, and the spaces, quotes and dashes of word processors, by ASCII.
/// Drops invisible marks.
std::string plain_punctuation(std::string_view text);

}  // namespace loopworm
