#include "campaign/identity.hpp"

#include <spdlog/fmt/fmt.h>
#include <xxhash.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace loopworm {
namespace {

/// A field's value in the text; empty where the field is left out.
struct FieldWord {
  std::string operator()(const std::string& name) const { return name; }
  std::string operator()(const UnitCell& cell) const { return cell.id(); }
  std::string operator()(double number) const { return fmt::format("{:.12g}", number); }
  std::string operator()(int number) const { return std::to_string(number); }
  std::string operator()(std::uint64_t count) const { return std::to_string(count); }
  std::string operator()(bool truth) const { return truth ? "true" : ""; }
  std::string operator()(const std::optional<std::uint64_t>& count) const {
    return count ? std::to_string(*count) : "";
  }
};

/// Sets a field from its word. False for a word that is none.
struct FieldReader {
  std::string_view word;
  const LatticeCatalog& lattices;

  bool operator()(std::string& name) const { return !(name = word).empty(); }
  bool operator()(UnitCell& cell) const {
    const std::optional<UnitCell> found = lattices.find(word);
    if (found) cell = *found;
    return found.has_value();
  }
  bool operator()(bool& truth) const { return truth = word == "true"; }
  bool operator()(std::optional<std::uint64_t>& count) const { return (*this)(count.emplace()); }
  bool operator()(auto& number) const {
    const char* end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, number);
    return error == std::errc() && stop == end && std::isfinite(number);
  }
};

const std::string& ordered(const UnitCell& cell) { return cell.id(); }
const auto& ordered(const auto& field) { return field; }

}  // namespace

bool operator<(const Identity& a, const Identity& b) {
  if (a.point != b.point) return a.point < b.point;
  std::optional<bool> is_less;
  for_each_identity_field(
      [&](std::string_view key, const auto& mine, const auto& theirs) {
        if (!is_less && mine != theirs && key != "index") is_less = ordered(mine) < ordered(theirs);
      },
      a, b);
  return is_less.value_or(a.index < b.index);
}

std::string identity_text(const Identity& identity) {
  std::string text;
  for_each_identity_field(
      [&](std::string_view key, const auto& field) {
        const std::string word = FieldWord()(field);
        if (!word.empty())
          text.append(text.empty() ? "" : " ").append(key).append("=").append(word);
      },
      identity);
  return text;
}

std::optional<Identity> parse_identity(std::string_view text, const LatticeCatalog& lattices) {
  Identity identity;
  while (!text.empty()) {
    const std::string_view pair = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), pair.size() + 1));
    const std::size_t equals = pair.find('=');
    bool is_read = false;
    for_each_identity_field(
        [&](std::string_view key, auto& field) {
          if (equals == std::string_view::npos || key != pair.substr(0, equals)) return;
          is_read = FieldReader{pair.substr(equals + 1), lattices}(field);
        },
        identity);
    if (!is_read) return std::nullopt;
  }
  const ChainPoint& point = identity.point;
  if (point.L < point.lattice.smallest_L() || identity.samples_per_bin == 0) return std::nullopt;
  return identity;
}

StreamKey stream_key(const Identity& identity) {
  const std::string text = identity_text(identity);
  const XXH128_hash_t hash = XXH3_128bits(text.data(), text.size());
  return {hash.high64, hash.low64};
}

}  // namespace loopworm
