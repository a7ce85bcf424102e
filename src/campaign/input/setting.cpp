#include "campaign/input/setting.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "campaign/named_models.hpp"
#include "chain/engines.hpp"
#include "lattice/built_in.hpp"
#include "lattice_files/lattice_file.hpp"
#include "loopworm/error.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

using Form = TypedValue::Form;

[[noreturn]] void refuse_word(const Key& key, const Word& word, std::string_view remedy) {
  throw InputError(fmt::format("{}: {}", word.cite(key), remedy));
}

bool holds(std::string_view text, char c) { return text.find(c) != std::string_view::npos; }

bool is_all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::uint64_t checked_count(const Key& key, std::string_view text, std::string_view citation) {
  const auto refusal = [&](std::string_view remedy) {
    return InputError(fmt::format("{}: {} {}", citation, key.name, remedy));
  };
  const std::size_t point = text.find('.');
  if (point <= 3 && text.size() == point + 4 && !text.starts_with('0') &&
      is_all_digits(text.substr(point + 1))) {
    throw refusal(
        "must be a whole number. Remove the point, which may or may not separate thousands.");
  }
  const std::optional<std::uint64_t> count = parse_whole(text);
  if (count && *count >= key.least && *count <= key.greatest) return *count;

  if (holds(text, ','))
    throw refusal("takes one whole number, without a comma: 1000, 1_000 or 1e3.");
  const double real = parse_real(text).value_or(NAN);
  if (real < static_cast<double>(key.least)) {
    throw refusal(fmt::format("must be at least {}.", key.least));
  }
  if (real >= static_cast<double>(key.greatest)) {
    throw refusal(fmt::format("is beyond the limit of {}. Lower it.", key.greatest));
  }
  if (real >= 0x1p53) throw refusal("is too large for this notation. Write out its digits.");
  throw refusal("must be a whole number, such as 8, 1_000 or 1e6.");
}

double checked_size(const Key& key, const Word& word, double size) {
  if (size > limits::L) {
    refuse_word(key, word, fmt::format("L is beyond the limit of {}. Lower it.", limits::L));
  }
  return size;
}

double checked_number(const Key& key, const Word& word, double typed) {
  if (!std::isfinite(typed)) {
    refuse_word(key, word, fmt::format("{} must be a finite number.", key.name));
  }
  const double number = rounded_weight(typed);
  if (key.name == "L") return checked_size(key, word, number);
  if (key.may_be_zero && number == 0) return 0;
  if (number <= 0) {
    refuse_word(key, word,
                key.may_be_zero
                    ? fmt::format("{0} must not be negative. Use {0} = 0 or more.", key.name)
                    : fmt::format("{} must be positive, such as {}.", key.name,
                                  key.name == temperature_key.name ? "4.5" : "0.52"));
  }
  // Its scale is the lattice's, so the limits apply to the x that it gives.
  if (key.name == temperature_key.name) return number;
  if (number < limits::least_weight || number > limits::greatest_weight) {
    refuse_word(key, word,
                fmt::format("{} is outside the limits. Keep it between {:g} and {:g}.", key.name,
                            limits::least_weight, limits::greatest_weight));
  }
  return number;
}

double single_number(const Key& key, const Word& word) {
  if (const auto number = parse_real(word.text)) return checked_number(key, word, *number);
  if (holds(word.text, ',')) {
    refuse_word(key, word, "write a decimal point, not a comma: 0.52.");
  }
  refuse_word(key, word,
              fmt::format("this is not a number. {} takes a number, a list such as [{}], or a "
                          "range {{ from = A, to = B, count = N }}.",
                          key.name, key.name == "L" ? "8, 16" : "0.5, 1"));
}

/// Whether the commas between these pieces may be decimal ones. Whole values of x and T are rare,
/// but those of n are usual: where a list is expected, 1,2 is one, and only the likes of 1,5 or
/// 0,5,1,5 are in doubt.
bool may_be_decimal(const Key& key, const std::vector<std::string_view>& pieces,
                    bool expects_list) {
  if (key.name == "L" || pieces.size() < 2) return false;
  if (pieces.front().empty()) return true;
  const bool is_seldom_whole = key.name == "x" || key.name == temperature_key.name;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    const std::string_view before = pieces[i - 1];
    const std::string_view after = pieces[i];
    if (!is_all_digits(before) || after.empty() || holds(after, '.')) continue;
    if (after.size() > 1 && after.starts_with('0')) return true;
    const bool is_pair = pieces.size() == 2;
    if (is_seldom_whole ? is_pair || before == "0" : !expects_list) return true;
    const bool is_usual_fraction = after == "5" || after == "25" || after == "75";
    if (is_usual_fraction && (is_pair || before == "0")) return true;
  }
  return false;
}

/// Journals print 0.518 081 5, which would otherwise be three values.
bool has_grouped_digits(const std::vector<std::string_view>& clusters) {
  const auto continues = [](std::string_view first, std::string_view second) {
    const std::size_t point = first.rfind('.');
    return point != std::string_view::npos && first.size() >= point + 4 &&
           is_all_digits(first.substr(point + 1)) &&
           is_all_digits(second.substr(0, second.find(',')));
  };
  return std::adjacent_find(clusters.begin(), clusters.end(), continues) != clusters.end();
}

std::string list_toml(const std::vector<double>& numbers) {
  std::string text;
  for (const double number : numbers) {
    text += text.empty() ? "" : ", ";
    text += std::isnan(number) ? fmt::format("\"{}\"", unset_word) : field_word(number);
  }
  return numbers.size() == 1 ? text : fmt::format("[{}]", text);
}

void add_number(const Key& key, const Word& word, double number, Setting& setting) {
  setting.numbers.push_back(number);
  if (key.name == "L") setting.citations.push_back(word.cite(key));
}

void read_list(const Key& key, const TypedValue& typed, Setting& setting) {
  const bool expects_list = typed.form == Form::list || typed.origin.is_flag();
  for (const Word& word : typed.words) {
    if (word.text.empty()) refuse_word(key, word, "a value is missing. Give a number.");
    const std::vector<std::string_view> clusters = split_at(' ', word.text);
    if (has_grouped_digits(clusters)) {
      refuse_word(key, word, "remove the spaces inside a number, or put commas between several.");
    }
    for (const std::string_view cluster : clusters) {
      const std::vector<std::string_view> pieces = split_at(',', cluster);
      if (may_be_decimal(key, pieces, expects_list)) {
        refuse_word(key, word,
                    "this looks like a decimal comma. Write a point, as in 0.52. For a list, put "
                    "a space after the comma.");
      }
      if (key.may_be_zero && typed.origin.is_flag() && pieces.size() == 2 &&
          std::ranges::all_of(pieces, is_all_digits)) {
        setting.note =
            fmt::format("{}: read as two values; a decimal needs a point.", word.cite(key));
      }
      for (const std::string_view piece : pieces) {
        if (piece.empty()) continue;
        const Word single{std::string(piece), word.origin};
        const bool is_unset = key.may_be_unset && same_name(piece, unset_word);
        add_number(key, single, is_unset ? NAN : single_number(key, single), setting);
      }
    }
  }
  if (setting.numbers.empty()) {
    refuse_word(key, {"[]", typed.origin}, "the list is empty. Give at least one number.");
  }
  setting.toml = list_toml(setting.numbers);
}

/// Commas cannot be decimal ones here, and 1x1x2 is a list too.
void read_counts(const Key& key, const TypedValue& typed, Setting& setting) {
  if (typed.form == Form::range) {
    refuse_word(key, {"{ ... }", typed.origin},
                fmt::format("{} takes one whole number for each axis, and no range.", key.name));
  }
  for (const Word& word : typed.words) {
    std::string text = word.text;
    std::ranges::replace_if(
        text, [](char c) { return holds(",xX", c); }, ' ');
    for (const std::string_view piece : split_at(' ', text)) {
      if (piece.empty()) continue;
      setting.numbers.push_back(static_cast<double>(checked_count(key, piece, word.cite(key))));
    }
  }
  if (setting.numbers.size() != 2 && setting.numbers.size() != 3) {
    refuse_word(key, {list_toml(setting.numbers), typed.origin},
                "give one whole number for each axis of the lattice, such as 1, 1, 2.");
  }
  setting.toml = list_toml(setting.numbers);
}

void read_range(const Key& key, const TypedValue& typed, Setting& setting) {
  const double from = single_number(key, typed.words[0]);
  const double to = single_number(key, typed.words[1]);
  const Key count_key{"count", KeyType::count, {}, {}, 1, limits::points};
  const auto& [count_text, count_origin] = typed.words[2];
  const Word cited{fmt::format("{{ ..., count = {} }}", count_text), count_origin};
  const std::uint64_t count = checked_count(count_key, count_text, cited.cite(key));
  setting.toml = fmt::format("{{ from = {:.12g}, to = {:.12g}, count = {} }}", from, to, count);
  if (count == 1 && from != to) {
    refuse_word(key, {setting.toml, typed.origin},
                "one value cannot reach both ends. Raise count, or give a single number.");
  }
  const auto steps = static_cast<double>(std::max<std::uint64_t>(count - 1, 1));
  for (std::uint64_t i = 0; i < count; ++i) {
    const auto step = static_cast<double>(i);
    // Both terms are positive, so no digits cancel on the way down to a small end.
    const double number = (from * (steps - step) + to * step) / steps;
    const Word word{fmt::format("{:.12g} (in the range)", number), typed.origin};
    add_number(key, word, checked_number(key, word, number), setting);
  }
}

std::string checked_name(const Key& key, const Word& word) {
  const auto names = names_for(key);
  if (const auto name = find_name(word.text, names)) return std::string(*name);
  refuse_word(key, word, fmt::format("unknown {}. {}", key.name, suggest(word.text, names)));
}

/// A path starts from the campaign file, or for a flag from the working directory.
void read_lattice(const Key& key, const Word& word, Setting& setting) {
  const std::filesystem::path directory = std::filesystem::path(word.origin.file).parent_path();
  try {
    LatticeRemarks remarks;
    setting.lattice = find_lattice(word.text, directory, &remarks);
    for (const std::string& remark : remarks)
      setting.note += (setting.note.empty() ? "" : " ") + remark;
  } catch (const InputError& error) {
    // A mistake inside a lattice file comes with its own line.
    if (!std::string_view(error.what()).starts_with("unknown lattice")) throw;
    refuse_word(key, word, error.what());
  }
  if (const UnitCell* built_in = find_built_in_lattice(word.text, directory))
    setting.name = built_in->name();
}

bool checked_truth(const Key& key, const Word& word) {
  if (find_name(word.text, {"true", "yes", "on", "1"})) return true;
  if (find_name(word.text, {"false", "no", "off", "0"})) return false;
  refuse_word(key, word, "write true or false.");
}

}  // namespace

std::vector<std::string_view> names_for(const Key& key) {
  if (key.name == "lattice") return lattice_names();
  return key.name == "model" ? model_names() : algorithm_names();
}

Setting part_of_list(const Setting& list, const std::set<std::size_t>& positions) {
  Setting part;
  part.citation = list.citation;
  for (const std::size_t position : positions) {
    part.numbers.push_back(list.numbers[position]);
    if (!list.citations.empty()) part.citations.push_back(list.citations[position]);
  }
  part.toml = list_toml(part.numbers);
  return part;
}

Setting read_setting(const Key& key, const TypedValue& typed) {
  Setting setting;
  if (key.type == KeyType::numbers || key.type == KeyType::counts) {
    const auto read_numbers = typed.form == Form::range ? read_range : read_list;
    (key.type == KeyType::counts ? read_counts : read_numbers)(key, typed, setting);
    setting.citation = Word{setting.toml, typed.origin}.cite(key);
    return setting;
  }

  if (typed.words.size() != 1) {
    std::string list;
    for (const Word& word : typed.words) list += (list.empty() ? "" : ", ") + word.text;
    refuse_word(key, {fmt::format("[{}]", list), typed.origin},
                fmt::format("{} takes one value. Add a [[scan]] for each other one.", key.name));
  }
  const Word& word = typed.words.front();
  setting.citation = word.cite(key);
  if (key.type == KeyType::name) {
    if (key.name == "lattice") {
      read_lattice(key, word, setting);
    } else {
      setting.name = checked_name(key, word);
    }
    setting.toml = '"' + setting.name + '"';
  } else if (key.type == KeyType::truth) {
    setting.count = checked_truth(key, word) ? 1 : 0;
    setting.toml = setting.count == 1 ? "true" : "false";
  } else {
    setting.count = checked_count(key, word.text, setting.citation);
    setting.toml = std::to_string(setting.count);
  }
  return setting;
}

}  // namespace loopworm
