#include "campaign/input/lenient_toml.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "campaign/limits.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  while (const std::optional<Character> next = first_character(text)) {
    if (next->code < ' ' || next->code > '~' || next->code == '"' || next->code == '\\') {
      result += fmt::format("\\U{:08X}", static_cast<std::uint32_t>(next->code));
    } else {
      result += text.front();
    }
    text.remove_prefix(next->size);
  }
  return result + '"';
}

std::string_view without_quotes(std::string_view word) {
  word = trimmed(word);
  while (word.size() >= 2 && (word[0] == '"' || word[0] == '\'') && word.back() == word[0]) {
    word = trimmed(word.substr(1, word.size() - 2));
  }
  return word;
}

class TomlRewriter {
 public:
  explicit TomlRewriter(std::string_view text) : rest_(text) {}

  std::string rewrite() {
    while (skip_space(), !rest_.empty()) {
      if (rest_.front() == '[') {
        header();
      } else if (rest_.starts_with("```")) {
        take_until("\n");  // Copied along with an example.
      } else {
        key("=#\n");
        value();
      }
      if (const std::string_view extra = take_until("#\n"); !extra.empty()) {
        fail(
            fmt::format("{} follows a complete value. Give each key its own line, and start "
                        "comments with #.",
                        quote(extra)));
      }
    }
    return output_;
  }

 private:
  [[noreturn]] void fail(const std::string& remedy) const { throw SyntaxError{line_, remedy}; }

  void check_nesting(std::size_t depth) const {
    if (depth <= limits::nesting) return;
    fail(
        fmt::format("the nesting exceeds the limit of {} levels. Write flat lists, such as "
                    "L = [8, 16].",
                    limits::nesting));
  }

  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take_first(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return trimmed(taken);
  }

  std::string_view take_until(std::string_view stops) {
    return take_first(rest_.find_first_of(stops));
  }

  /// TOML keeps braces on one line, so line ends inside them are written after them.
  void skip_space() {
    while (true) {
      if (rest_.starts_with('#')) take_until("\n");
      if (take('\n')) {
        ++line_;
      } else if (!take(' ')) {
        break;
      }
    }
    if (open_braces_ > 0) return;
    output_.append(line_ - output_line_, '\n');
    output_line_ = line_;
  }

  void dotted_name(std::string_view name) {
    check_nesting(static_cast<std::size_t>(std::count(name.begin(), name.end(), '.')));
    while (true) {
      const std::size_t dot = name.find('.');
      const std::string_view part = without_quotes(name.substr(0, dot));
      output_ += toml_string(same_name(part, "scan") ? "scan" : part);
      if (dot == std::string_view::npos) return;
      output_ += '.';
      name.remove_prefix(dot + 1);
    }
  }

  void header() {
    take('[');
    const bool is_double = take('[');
    const std::string_view name = take_until("[]#\n");
    if (!take(']') || (is_double && !take(']'))) fail("a scan begins with the line [[scan]].");
    const bool repeats = is_double || same_name(without_quotes(name), "scan");
    output_ += repeats ? "[[" : "[";
    dotted_name(name);
    output_ += repeats ? "]]" : "]";
  }

  void key(std::string_view stops) {
    const std::string_view name = take_until(stops);
    if (name.empty() || !take('=')) {
      fail(open_braces_ > 0 ? "a range looks like { from = 0.517, to = 0.519, count = 5 }."
                            : "expected key = value, such as L = [8, 16]. Comments start with #.");
    }
    dotted_name(name);
    output_ += '=';
    while (take(' ')) {
    }
  }

  // NOLINTBEGIN(misc-no-recursion): check_nesting bounds the depth.
  void value() {
    if (take('[')) return group('[', ']');
    if (take('{')) return group('{', '}');
    output_ += toml_string(without_quotes(word()));
  }

  void group(char opener, char closer) {
    check_nesting(++depth_);
    const bool is_table = opener == '{';
    const SyntaxError unclosed{
        line_, fmt::format("{} is not closed. Add {} after its last value, and put commas between "
                           "the values.",
                           opener, closer)};
    open_braces_ += is_table ? 1 : 0;
    output_ += opener;
    for (bool is_first = true; skip_space(), !take(closer); is_first = false) {
      if (!is_first) output_ += ',';
      if (is_table && !rest_.empty()) key("=,{}[]#\n");
      value();
      skip_space();
      if (!take(',') && !rest_.starts_with(closer)) throw SyntaxError(unclosed);
    }
    output_ += closer;
    open_braces_ -= is_table ? 1 : 0;
    --depth_;
  }
  // NOLINTEND(misc-no-recursion)

  std::string_view word() {
    if (rest_.starts_with('"') || rest_.starts_with('\'')) return quoted_word();
    if (depth_ == 0) return take_until("#\n");
    // A comma between two digits may be a decimal comma, which only the key can tell.
    const auto is_digit = [&](std::size_t at) {
      return at < rest_.size() && rest_[at] >= '0' && rest_[at] <= '9';
    };
    std::size_t end = 0;
    while ((end = rest_.find_first_of(",[]{}#\n", end)) != std::string_view::npos &&
           rest_[end] == ',' && is_digit(end - 1) && is_digit(end + 1)) {
      ++end;
    }
    return take_first(end);
  }

  std::string_view quoted_word() {
    const std::string triple(3, rest_.front());
    const std::string mark = rest_.starts_with(triple) ? triple : triple.substr(2);
    const std::size_t end = rest_.find(mark, mark.size());
    if (end == std::string_view::npos ||
        rest_.substr(0, end).find('\n') != std::string_view::npos) {
      fail(fmt::format("the closing {} is missing.", mark));
    }
    return take_first(end + mark.size());
  }

  std::string_view rest_;
  std::string output_;
  std::size_t line_ = 1;
  std::size_t output_line_ = 1;
  std::size_t depth_ = 0;
  std::size_t open_braces_ = 0;
};

}  // namespace

std::string normalized_toml(std::string_view text) { return TomlRewriter(text).rewrite(); }

}  // namespace loopworm
