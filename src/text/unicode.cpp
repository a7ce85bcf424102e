#include "text/unicode.hpp"

#include <algorithm>
#include <cstdint>

// Not iconv: its tables are loadable modules, which slim containers and static builds leave out.

namespace loopworm {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t last_code = 0x10FFFF;

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned trailing = 1;
  if (code >= 0x800) trailing = code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  while (trailing-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3FU));
}

char32_t from_windows_1252(std::uint8_t byte) {
  constexpr std::u32string_view from_0x80 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(from_0x80.size() == 32);
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80U] : byte;
}

std::u32string narrow_codes(std::string_view bytes) {
  std::u32string codes;
  while (!bytes.empty()) {
    const std::optional<Character> next = first_character(bytes);
    codes += next ? next->code : from_windows_1252(static_cast<std::uint8_t>(bytes.front()));
    bytes.remove_prefix(next ? next->size : 1);
  }
  return codes;
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;

  [[nodiscard]] char32_t unit(std::string_view bytes, std::size_t at) const {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      code = (code << 8U) | static_cast<std::uint8_t>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return code;
  }

  /// A campaign begins with a byte-order mark or an ASCII character.
  [[nodiscard]] bool fits(std::string_view bytes) const {
    if (bytes.empty() || bytes.size() % width != 0) return false;
    const char32_t first = unit(bytes, 0);
    return first == byte_order_mark || first < 0x80;
  }

  [[nodiscard]] std::u32string codes(std::string_view bytes) const {
    std::u32string result;
    for (std::size_t at = 0; at < bytes.size(); at += width) {
      const char32_t code = unit(bytes, at);
      if (code >> 10U == 0x37 && !result.empty() && result.back() >> 10U == 0x36) {
        result.back() = 0x10000 + ((result.back() & 0x3FFU) << 10U) + (code & 0x3FFU);
      } else {
        result += code;
      }
    }
    return result;
  }
};

std::u32string codes_in(std::string_view bytes) {
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (encoding.fits(bytes)) return encoding.codes(bytes);
  }
  return narrow_codes(bytes);
}

}  // namespace

std::optional<Character> first_character(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<std::uint8_t>(text.front());
  if (lead < 0x80) return Character{lead, 1};
  std::size_t size = 2;
  if (lead >= 0xE0) size = lead < 0xF0 ? 3 : 4;
  if (text.size() < size) return std::nullopt;
  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    code = (code << 6U) | (static_cast<std::uint8_t>(byte) & 0x3FU);
  }
  // Encoding it again exposes wrong lead bytes, wrong trailing bytes and overlong forms.
  std::string again;
  append_utf8(again, code);
  if (again != text.substr(0, size) || is_surrogate(code) || code > last_code) return std::nullopt;
  return Character{code, size};
}

std::optional<std::string> utf8_of(char32_t code) {
  if (is_surrogate(code) || code > last_code) return std::nullopt;
  std::string text;
  append_utf8(text, code);
  return text;
}

bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::optional<std::string> decode_text(std::string_view bytes) {
  std::u32string codes = codes_in(bytes);
  // DOS tools end a file with Ctrl-Z.
  if (codes.ends_with(U'\x1A')) codes.pop_back();
  std::string text;
  char32_t previous = 0;
  for (const char32_t code : codes) {
    // Escape and form feed turn up in text that was pasted from a terminal or a PDF.
    const bool is_binary = code < 0x20 && std::u32string_view(U"\t\n\v\f\r\x1B").find(code) ==
                                              std::u32string_view::npos;
    if (is_binary || is_surrogate(code) || code > last_code) return std::nullopt;
    if (code != byte_order_mark && (code != U'\n' || previous != U'\r')) {
      append_utf8(text, code == U'\r' ? U'\n' : code);
    }
    previous = code;
  }
  return text;
}

std::string plain_punctuation(std::string_view text) {
  std::string plain;
  for (const char32_t code : narrow_codes(text)) {
    const auto is_among = [&](std::u32string_view codes) {
      return codes.find(code) != std::u32string_view::npos;
    };
    if (is_among(U"\t\v\f\u00A0\u202F\u205F\u3000") || (code >= 0x2000 && code <= 0x200A)) {
      plain += ' ';
    } else if (is_among(U"“”„‟«»")) {
      plain += '"';
    } else if (is_among(U"‘’‚‛")) {
      plain += '\'';
    } else if (is_among(U"\u2010\u2011\u2012\u2013\u2014\u2212")) {
      plain += '-';
    } else if (code >= U'\uFF01' && code <= U'\uFF5E') {
      plain += static_cast<char>(code - U'\uFF01' + '!');
    } else if (!is_among(U"\u00AD\u200B\u200C\u200D\u200E\u200F\u2060\uFEFF")) {
      append_utf8(plain, code);
    }
  }
  return plain;
}

}  // namespace loopworm
