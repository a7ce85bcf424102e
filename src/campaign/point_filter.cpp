#include "campaign/point_filter.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "campaign/input/setting.hpp"
#include "campaign/named_models.hpp"
#include "chain/temperature.hpp"
#include "loopworm/error.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"

namespace loopworm {

const std::vector<const Key*>& point_keys() {
  static const std::vector<const Key*> keys = [] {
    std::vector<const Key*> all;
    for_each_point_field([&](const PointField& field, auto /*of*/) {
      if (field.name != "x") all.push_back(&campaign_key(field.name));
    });
    all.insert(all.end(), {&campaign_key("x"), &temperature_key, &aspect_key});
    return all;
  }();
  return keys;
}

std::string word_at(const ChainPoint& point, const Key& key) {
  if (key.name == temperature_key.name) {
    const std::optional<double> temperature = temperature_of(point);
    return temperature ? fmt::format("{}", *temperature) : "";
  }
  if (key.name == aspect_key.name) {
    const Coordinates aspect = point.lattice.aspect();
    return fmt::format("{}",
                       fmt::join(aspect.begin(), aspect.begin() + point.lattice.dimension(), ","));
  }
  if (key.name == "lattice") return point.lattice.name();
  std::string word;
  for_each_point_field([&](const PointField& field, auto of) {
    if (field.name == key.name) word = field_word(of(point));
  });
  return word;
}

std::vector<std::string> wanted_words(const Key& key, const std::vector<std::string>& typed,
                                      std::string_view flag_prefix) {
  std::vector<std::string> words;
  if (key.type == KeyType::name) {
    for (const std::string& list : typed) {
      for (const std::string_view name : split_at(',', list)) {
        if (!trimmed(name).empty()) words.emplace_back(trimmed(name));
      }
    }
    if (words.empty()) throw InputError(fmt::format("{}{} needs a name.", flag_prefix, key.flag()));
    return words;
  }
  try {
    for (const double number : read_setting(key, value_of_flag(key, typed)).numbers) {
      words.push_back(std::isnan(number) ? std::string(unset_word) : field_word(number));
    }
  } catch (const InputError& error) {
    // The reader cites the key's own flag.
    const std::string_view message = error.what();
    if (!message.starts_with("--")) throw;
    throw InputError(fmt::format("{}{}", flag_prefix, message.substr(2)));
  }
  if (key.type == KeyType::counts) return {fmt::format("{}", fmt::join(words, ","))};
  return words;
}

bool has_word(const ChainPoint& point, const Key& key, const std::string& word) {
  if (key.name == temperature_key.name) {
    const double temperature = parse_real(word).value_or(0);
    const std::optional<double> own = temperature_of(point);
    return own && (rounded_weight(*own) == rounded_weight(temperature) ||
                   x_at_temperature(point, temperature) == point.x);
  }
  if (const NamedModel* model = key.name == "model" ? find_model(word) : nullptr) {
    return point.model == model->kind && point.n == model->n.value_or(point.n);
  }
  const std::string own = word_at(point, key);
  if (key.type != KeyType::name) return own == word;
  if (key.name != "lattice") return same_name(own, word);
  const std::string shapeless = point.lattice.without_aspect().name();
  return same_name(own, word) || same_name(shapeless, word) ||
         shapeless == std::filesystem::path(word).stem();
}

std::vector<std::string> words_among(const std::vector<ChainPoint>& points, const Key& key) {
  std::set<std::pair<double, std::string>> sorted;
  for (const ChainPoint& point : points) {
    const std::string word = word_at(point, key);
    if (word.empty()) continue;
    sorted.emplace(key.type == KeyType::numbers ? parse_real(word).value_or(-1) : 0,
                   shell_word(word));
  }
  std::vector<std::string> words;
  words.reserve(sorted.size());
  for (const auto& entry : sorted) words.push_back(entry.second);
  return words;
}

}  // namespace loopworm
