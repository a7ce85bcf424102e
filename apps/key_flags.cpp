#include "key_flags.hpp"

#include <spdlog/fmt/fmt.h>

#include "campaign/input/setting.hpp"
#include "text/text.hpp"

namespace loopworm::cli {
namespace {

/// Numbers, or names that the key knows, between commas.
bool lists_values_of(const Key& key, std::string_view word) {
  const std::vector<std::string_view> names = key.type == KeyType::name ? names_for(key)
                                              : key.may_be_unset        ? std::vector{unset_word}
                                                                 : std::vector<std::string_view>();
  if (key.type != KeyType::name && looks_like_numbers(word)) return true;
  return is_list_of(word, [&](std::string_view item) {
    return find_name(item, names) || (key.type != KeyType::name && looks_like_numbers(item));
  });
}

Flag list_flag(const Key& key, std::string_view prefix, std::string help) {
  return {.name = fmt::format("{}{}", prefix, key.flag()),
          .value_name = key.type == KeyType::counts ? "A,B[,C]" : "A,B,...",
          .help = std::move(help),
          .takes = Takes::list,
          .continues = [&key](std::string_view word) { return lists_values_of(key, word); },
          .alias = key.short_flag.empty() ? "" : fmt::format("{}{}", prefix, key.short_flag)};
}

}  // namespace

Flag flag_of_key(const Key& key) {
  std::string help(key.help);
  if (key.type == KeyType::numbers || key.type == KeyType::counts) return list_flag(key, "", help);
  if (key.type == KeyType::truth) return {key.flag(), "[false]", help, Takes::true_or_false};
  if (key.type == KeyType::name) help += ": " + in_words(names_for(key), "or");
  if (!key.default_value.empty()) help += fmt::format(" (default {})", key.default_value);
  return {key.flag(),
          key.type != KeyType::name ? "COUNT"
          : key.name == "lattice"   ? "NAME|FILE"
                                    : "NAME",
          help};
}

Flag selecting_flag(const Key& key) {
  return list_flag(key, "only-", fmt::format("Run only the points with such {}", key.name));
}

Flag naming_flag(const Key& key) {
  const std::string help = fmt::format("The point's {}", key.name);
  if (key.type == KeyType::counts) return list_flag(key, "", help);
  return {.name = key.flag(),
          .value_name = key.type == KeyType::name ? "NAME"
                        : key.may_be_unset        ? "NUMBER|unset"
                                                  : "NUMBER",
          .help = key.name == "lattice" ? help + ", as `loopworm status` names it" : help,
          .alias = std::string(key.short_flag)};
}

}  // namespace loopworm::cli
