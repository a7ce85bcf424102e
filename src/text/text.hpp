// Users' text: comparing the names in it, and repeating it safely in messages and commands.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace loopworm {

/// Equal but for ASCII letter case, and for -, _ and a space standing for each other.
bool same_name(std::string_view a, std::string_view b);

/// The entry of `names` that `same_name` matches.
std::optional<std::string_view> find_name(std::string_view typed,
                                          const std::vector<std::string_view>& names);

/// The name that `typed` may be a misspelling or an abbreviation of.
std::optional<std::string_view> nearest_name(std::string_view typed,
                                             const std::vector<std::string_view>& names);

/// "a, b or c"
std::string in_words(const std::vector<std::string_view>& names, std::string_view conjunction);

/// "Did you mean `b`? Choose a, b or c.", without the question when nothing is near.
std::string suggest(std::string_view typed, const std::vector<std::string_view>& names);

/// Valid UTF-8 on one line: control characters and stray bytes become \n or \x1b, so that the
/// text can neither forge a log line nor steer a terminal.
std::string printable(std::string_view text);

/// `printable`, and shortened when it is very long.
std::string excerpt(std::string_view text);

/// `excerpt` in backquotes.
std::string quote(std::string_view text);

/// One word that a shell reads back as exactly `text`.
std::string shell_word(std::string_view text);

/// The pieces between the separators. An empty last one is dropped.
std::vector<std::string_view> split_at(char separator, std::string_view text);

/// Without the ASCII white space at either end.
std::string_view trimmed(std::string_view text);

}  // namespace loopworm
