// Parses a verb's arguments, prints its --help, and explains mistakes. The only user of Boost.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace loopworm::cli {

enum class Takes : std::uint8_t {
  one_value,
  no_value,
  /// The next word and those after it that `Flag::continues` accepts: `--L 8 16`. The flag may be
  /// repeated.
  list,
  /// `--lemma` alone means `--lemma true`.
  true_or_false,
};

struct Flag {
  std::string name;        ///< "output,o" gives --output and -o.
  std::string value_name;  ///< For --help: "STORE".
  std::string help;
  Takes takes = Takes::one_value;
  std::function<bool(std::string_view word)> continues = {};
  /// Another long name.
  std::string alias = {};
};

bool looks_like_numbers(std::string_view word);

/// Whether the word holds only such items, between commas or spaces. One that is also the name of
/// a file is taken for that file.
bool is_list_of(std::string_view word, const std::function<bool(std::string_view)>& is_item);

struct Usage {
  std::string verb;      ///< "merge"
  std::string synopsis;  ///< What follows the verb: "STORE... [-o MERGED.h5]"
  std::string summary;
  std::vector<Flag> flags;
  std::vector<std::string> examples;  ///< Whole command lines.
};

struct Arguments {
  /// The words that belong to no flag.
  std::vector<std::string> operands;
  /// By long name, as `Flag::name` spells it.
  std::map<std::string, std::vector<std::string>, std::less<>> values;

  [[nodiscard]] bool has(std::string_view flag) const { return values.contains(flag); }
  [[nodiscard]] std::optional<std::string> value(std::string_view flag) const;

  /// The flag's value among `choices`, in any letter case; the first choice when the flag is
  /// absent. Throws InputError.
  [[nodiscard]] std::string choice(std::string_view flag,
                                   const std::vector<std::string_view>& choices) const;
};

/// Empty after it has printed the help. Long flags match in any letter case and with _ for -.
/// Throws InputError, with the nearest flag for an unknown one.
std::optional<Arguments> parse_arguments(const Usage& usage, const std::vector<std::string>& words);

}  // namespace loopworm::cli
