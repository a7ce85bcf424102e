#include "campaign/input/draft.hpp"

#include <spdlog/fmt/fmt.h>
#include <toml++/toml.h>

#include <algorithm>

#include "campaign/input/lenient_toml.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

std::string_view line_of(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return trimmed(text.substr(0, text.find('\n')));
}

/// Throws SyntaxError.
toml::table parse_leniently(std::string_view text) {
  try {
    return toml::parse(normalized_toml(plain_punctuation(text)));
  } catch (const toml::parse_error& error) {
    // The rewritten text is well formed, so the parser can only object to a clash of keys.
    throw SyntaxError{error.source().begin.line,
                      "this key is already set. Keep one, or begin another scan with [[scan]]."};
  }
}

/// Reads the parsed tables of a file, or with no file name those of a flag.
class DraftReader {
 public:
  explicit DraftReader(std::string_view file) : file_(file) {}

  [[nodiscard]] Draft draft(const toml::table& document) const {
    Draft result{section(document, true), {}};
    const toml::node* scans = document.get("scan");
    if (scans == nullptr) return result;
    if (scans->is_table()) {
      result.scans.push_back(section(*scans->as_table(), false));
    } else if (scans->is_array_of_tables()) {
      for (const toml::node& scan : *scans->as_array()) {
        result.scans.push_back(section(*scan.as_table(), false));
      }
    } else {
      fail(*scans, "`scan` takes no value. Begin each scan with the line [[scan]].");
    }
    return result;
  }

  [[nodiscard]] TypedValue value(const Key& key, const toml::node& node) const {
    if (const toml::table* table = node.as_table()) {
      return {TypedValue::Form::range, origin(node), range(key, *table)};
    }
    if (!node.is_array()) return {TypedValue::Form::bare, origin(node), {word(key, node)}};
    TypedValue list{TypedValue::Form::list, origin(node), {}};
    for (const toml::node& item : *node.as_array()) list.words.push_back(word(key, item));
    return list;
  }

 private:
  [[nodiscard]] Origin origin(const toml::node& node) const {
    return {file_, file_.empty() ? 0 : std::max<std::size_t>(node.source().begin.line, 1)};
  }

  [[noreturn]] void fail(const toml::node& node, const std::string& message) const {
    throw InputError(origin(node).prefix() + message);
  }

  [[nodiscard]] Word word(const Key& key, const toml::node& node) const {
    if (!node.is_string()) {
      fail(node, fmt::format("{} holds a list or a range inside another. Write one flat list or "
                             "one range, and add a [[scan]] for more.",
                             key.name));
    }
    return {node.as_string()->get(), origin(node)};
  }

  [[nodiscard]] std::vector<Word> range(const Key& key, const toml::table& table) const {
    const std::vector<std::string_view> parts = {"from", "to", "count"};
    std::map<std::string_view, Word> given;
    for (const auto& [name, node] : table) {
      const auto part = find_name(name.str(), parts);
      if (!part) {
        fail(node, fmt::format("unknown key {} in the range of {}. {}", quote(name.str()), key.name,
                               suggest(name.str(), parts)));
      }
      if (!given.emplace(*part, word(key, node)).second) {
        fail(node, fmt::format("the range of {} sets `{}` twice. Keep one.", key.name, *part));
      }
    }
    std::vector<Word> words;
    for (const std::string_view part : parts) {
      if (!given.contains(part)) {
        fail(table, fmt::format("the range of {} lacks `{}`. A range looks like "
                                "{{ from = 0.517, to = 0.519, count = 5 }}.",
                                key.name, part));
      }
      words.push_back(given[part]);
    }
    return words;
  }

  [[nodiscard]] const Key& key_named(std::string_view name, const toml::node& node) const {
    std::vector<std::string_view> names;
    for (const Key& key : campaign_keys) {
      if (same_name(name, key.name)) return key;
      names.push_back(key.name);
    }
    for (const Key& key : campaign_keys) {
      if (key.short_flag.empty() || !same_name(name, key.short_flag)) continue;
      fail(node, fmt::format("{} is short for the flag only. Write `{}`.", quote(name), key.name));
    }
    if (same_name(name.substr(0, 5), "only_") ||
        find_name(name, {"output", "shard", "time_limit", "checkpoint_every", "dry_run"})) {
      fail(node, fmt::format("{} is no campaign key but a flag. Move it to the command line.",
                             quote(name)));
    }
    if (name == "scan") fail(node, "a scan cannot hold a scan. Begin each with the line [[scan]].");
    names.emplace_back("scan");
    fail(node, fmt::format("unknown key {}. {}", quote(name), suggest(name, names)));
  }

  [[nodiscard]] Section section(const toml::table& table, bool is_top) const {
    Section result{origin(table), {}};
    for (const auto& [name, node] : table) {
      if (is_top && name.str() == "scan") continue;
      const Key& key = key_named(name.str(), node);
      const auto [earlier, is_new] = result.values.emplace(&key, value(key, node));
      if (!is_new) {
        fail(node, fmt::format("{} is also set on line {}. Keep one, or begin another scan with "
                               "[[scan]].",
                               quote(name.str()), earlier->second.origin.line));
      }
    }
    return result;
  }

  std::string_view file_;
};

}  // namespace

std::string Origin::prefix() const {
  return is_flag() ? "" : fmt::format("{}:{}: ", printable(file), line);
}

std::string Word::cite(const Key& key) const {
  const std::string shown = text.empty() ? "\"\"" : excerpt(text);
  if (origin.is_flag()) return fmt::format("--{} {}", key.flag(), shown);
  return fmt::format("{}{} = {}", origin.prefix(), key.name, shown);
}

Draft draft_of_text(std::string_view text, std::string_view file) {
  try {
    return DraftReader(file).draft(parse_leniently(text));
  } catch (const SyntaxError& error) {
    throw InputError(fmt::format("{}{}: {}", Origin{file, error.line}.prefix(),
                                 quote(line_of(text, error.line)), error.remedy));
  }
}

TypedValue value_of_flag(const Key& key, const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
  // Each would end the value early. A script with CRLF line ends passes \r in its last word.
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  try {
    if (text.find('#') != std::string::npos) throw SyntaxError{0, "remove the #."};
    return DraftReader({}).value(key, *parse_leniently("value = " + text).get("value"));
  } catch (const SyntaxError& error) {
    throw InputError(fmt::format("{}: {}", Word{text, {}}.cite(key), error.remedy));
  }
}

}  // namespace loopworm
