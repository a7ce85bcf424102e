#include "flags.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <filesystem>
#include <iostream>

#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "text/terminal.hpp"
#include "text/text.hpp"

namespace loopworm::cli {
namespace {

namespace po = boost::program_options;

std::string long_name(const Flag& flag) { return flag.name.substr(0, flag.name.find(',')); }

po::options_description options_of(const Usage& usage) {
  po::options_description options("Flags", usual_columns, usual_columns * 5 / 8);
  for (const Flag& flag : usage.flags) {
    const std::string help = flag.help + (flag.alias.empty() ? "" : ". Also --" + flag.alias);
    if (flag.takes == Takes::no_value) {
      options.add_options()(flag.name.c_str(), help.c_str());
    } else {
      options.add_options()(flag.name.c_str(),
                            po::value<std::string>()->value_name(flag.value_name), help.c_str());
    }
  }
  options.add_options()("help,h", "Print this help");
  return options;
}

void print_help(const Usage& usage, const po::options_description& options) {
  std::cout << fmt::format("Usage: loopworm {} {}\n\n{}\n", usage.verb, usage.synopsis,
                           wrapped(usage.summary, usual_columns))
            << options << (usage.examples.size() == 1 ? "\nExample:\n" : "\nExamples:\n");
  for (const std::string& example : usage.examples) std::cout << "  " << example << '\n';
}

const Flag* flag_named(const Usage& usage, std::string_view name) {
  const auto found = std::find_if(usage.flags.begin(), usage.flags.end(), [&](const Flag& flag) {
    return same_name(long_name(flag), name) || (!flag.alias.empty() && same_name(flag.alias, name));
  });
  return found == usage.flags.end() ? nullptr : &*found;
}

[[noreturn]] void refuse_unknown_flag(const Usage& usage, std::string_view word) {
  std::vector<std::string> names = {"help"};
  for (const Flag& flag : usage.flags) names.push_back(long_name(flag));
  const std::string_view typed = word.substr(0, word.find('='));
  const std::string_view bare = typed.substr(std::min(typed.find_first_not_of('-'), typed.size()));
  const auto near = nearest_name(bare, {names.begin(), names.end()});
  throw InputError(
      fmt::format("unknown flag {}.{} `loopworm {} --help` lists the flags.", quote(typed),
                  near ? fmt::format(" Did you mean `--{}`?", *near) : "", usage.verb));
}

/// The long flag that `word` names, if it is no operand and no short flag.
const Flag* long_flag_in(const Usage& usage, std::string_view word) {
  const std::string_view head = word.substr(0, word.find('='));
  // Word processors turn -- into an en or em dash.
  for (const std::string_view dashes : {"--", "\u2013", "\u2014"}) {
    if (!head.starts_with(dashes)) continue;
    if (const Flag* flag = flag_named(usage, head.substr(dashes.size()))) return flag;
  }
  if (word == "--" || word.size() < 2 || word[0] != '-') return nullptr;
  for (const Flag& flag : usage.flags) {
    if (flag.name.ends_with(std::string{',', word[1]})) return nullptr;
  }
  refuse_unknown_flag(usage, word);
}

/// Takes the flag at the front of `words` with its values. Boost's own rules would match neither
/// --burn_in nor --n -1, and would read the campaign file after --L 8 16 as a third size.
std::vector<po::option> take_long_flag(const Usage& usage, std::vector<std::string>& words) {
  const std::string word = words.front();
  const Flag* flag = long_flag_in(usage, word);
  if (flag == nullptr) return {};

  const std::size_t equals = word.find('=');
  auto next = words.begin() + 1;
  std::vector<std::string> values;
  if (equals != std::string::npos) {
    values.push_back(word.substr(equals + 1));
  } else if (flag->takes == Takes::true_or_false) {
    const bool is_given =
        next != words.end() && (same_name(*next, "true") || same_name(*next, "false"));
    values.push_back(is_given ? *next++ : "true");
  } else if (flag->takes != Takes::no_value) {
    if (next == words.end() || next->starts_with("--") || *next == "-o") {
      throw InputError(
          fmt::format("--{0} needs a value: --{0} {1}", long_name(*flag), flag->value_name));
    }
    values.push_back(*next++);
  }
  if (flag->takes == Takes::no_value && !values.empty()) {
    throw InputError(fmt::format("--{} takes no value.", long_name(*flag)));
  }
  while (flag->takes == Takes::list && next != words.end() && flag->continues(*next)) {
    values.push_back(*next++);
  }
  words.erase(words.begin(), next);
  return {po::option(long_name(*flag), values)};
}

std::vector<po::option> tokenize(const Usage& usage, const po::options_description& options,
                                 const std::vector<std::string>& words) {
  try {
    return po::command_line_parser(words)
        .options(options)
        .extra_style_parser(
            [&](std::vector<std::string>& rest) { return take_long_flag(usage, rest); })
        .run()
        .options;
  } catch (const po::error& error) {
    throw InputError(fmt::format("{}. `loopworm {} --help` lists the flags.",
                                 printable(error.what()), usage.verb));
  }
}

}  // namespace

bool looks_like_numbers(std::string_view word) {
  return word.find_first_not_of("0123456789.,+-_eE ") == std::string_view::npos &&
         word.find_first_of("0123456789,") != std::string_view::npos;
}

bool is_list_of(std::string_view word, const std::function<bool(std::string_view)>& is_item) {
  if (std::error_code ignored; word.empty() || std::filesystem::exists(word, ignored)) return false;
  std::string items(word);
  std::ranges::replace(items, ' ', ',');
  return std::ranges::all_of(split_at(',', items),
                             [&](std::string_view item) { return item.empty() || is_item(item); });
}

std::optional<std::string> Arguments::value(std::string_view flag) const {
  const auto found = values.find(flag);
  if (found == values.end() || found->second.empty()) return std::nullopt;
  return found->second.front();
}

std::string Arguments::choice(std::string_view flag,
                              const std::vector<std::string_view>& choices) const {
  const std::optional<std::string> typed = value(flag);
  if (!typed) return std::string(choices.front());
  if (const auto name = find_name(*typed, choices)) return std::string(*name);
  throw InputError(
      fmt::format("--{}: {} is unknown. {}", flag, quote(*typed), suggest(*typed, choices)));
}

std::optional<Arguments> parse_arguments(const Usage& usage,
                                         const std::vector<std::string>& words) {
  const po::options_description options = options_of(usage);
  const auto asks_for_help = [](const std::string& word) {
    return same_name(word, "--help") || word == "-h";
  };
  if (std::any_of(words.begin(), std::find(words.begin(), words.end(), "--"), asks_for_help)) {
    if (is_first_process()) print_help(usage, options);
    return std::nullopt;
  }

  Arguments arguments;
  for (const po::option& option : tokenize(usage, options, words)) {
    const Flag* flag = flag_named(usage, option.string_key);
    std::vector<std::string>& values =
        flag == nullptr ? arguments.operands : arguments.values[long_name(*flag)];
    if (flag != nullptr && flag->takes != Takes::list && !values.empty()) {
      if (values == option.value) continue;
      throw InputError(fmt::format("--{} is given twice, as {} and as {}. Keep one.",
                                   long_name(*flag), quote(values.front()),
                                   quote(option.value.front())));
    }
    values.insert(values.end(), option.value.begin(), option.value.end());
  }
  return arguments;
}

}  // namespace loopworm::cli
