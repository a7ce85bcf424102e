// The lines of Systre's formats, split into words.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "text/text.hpp"

namespace loopworm {

/// Steps through the lines that hold more than a comment.
class SystreLines {
 public:
  using Words = std::vector<std::string_view>;

  explicit SystreLines(std::string_view text, std::size_t first_line = 1)
      : rest_(text), number_(first_line - 1) {}

  bool next() {
    words_.clear();
    while (words_.empty() && !rest_.empty()) {
      text_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(text_.size() + 1, rest_.size()));
      ++number_;
      split(text_);
    }
    return !words_.empty();
  }

  [[nodiscard]] std::size_t number() const { return number_; }
  [[nodiscard]] const char* start() const { return text_.data(); }
  [[nodiscard]] const char* end() const { return text_.data() + text_.size(); }
  [[nodiscard]] const Words& words() const { return words_; }
  [[nodiscard]] std::string cited() const { return quote(trimmed(text_)); }
  [[nodiscard]] bool begins_with(const Words& keywords) const {
    return find_name(words_.front(), keywords).has_value();
  }

  /// Systre takes every such word for a keyword.
  [[nodiscard]] bool begins_with_letter() const {
    const char first = trimmed(text_).front();
    return (first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z');
  }

  [[nodiscard]] bool opens_block() const { return opens_graph() || opens_symmetric_net(); }
  [[nodiscard]] bool opens_graph() const { return begins_with({"PERIODIC_GRAPH"}); }
  [[nodiscard]] bool opens_symmetric_net() const {
    return words_.size() == 1 && begins_with({"CRYSTAL", "NET", "TILING"});
  }
  [[nodiscard]] bool gives_key() const {
    return words_.size() > 1 && begins_with({"key"}) && !words_[1].starts_with('=');
  }
  [[nodiscard]] bool gives_name() const { return begins_with({"ID", "NAME"}); }
  [[nodiscard]] bool is_end() const { return words_.size() == 1 && begins_with({"END"}); }

 private:
  /// A fence of three backquotes gets copied along with an example.
  void split(std::string_view line) {
    while (line = trimmed(line), !line.empty() && line[0] != '#' && !line.starts_with("```")) {
      const std::size_t closer = line[0] == '"' ? line.find('"', 1) : std::string_view::npos;
      if (closer == std::string_view::npos) {
        words_.push_back(line.substr(0, line.find_first_of(" \t#")));
        line.remove_prefix(words_.back().size());
      } else {
        words_.push_back(line.substr(1, closer - 1));
        line.remove_prefix(closer + 1);
      }
    }
  }

  std::string_view rest_;
  std::string_view text_;
  std::size_t number_;
  Words words_;
};

}  // namespace loopworm
