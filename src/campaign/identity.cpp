#include "campaign/identity.hpp"

#include <xxhash.h>

#include <charconv>

#include "text/text.hpp"

namespace loopworm {
namespace {

/// Appends the words of a field, unless it is left out.
struct FieldWriter {
  std::string& text;

  void add(std::string_view key, const std::string& word) const {
    text.append(text.empty() ? "" : " ").append(key).append("=").append(word);
  }
  void operator()(std::string_view key, std::uint64_t count) const {
    add(key, std::to_string(count));
  }
  void operator()(std::string_view key, bool truth) const {
    if (truth) add(key, "true");
  }
  void operator()(std::string_view key, const std::optional<std::uint64_t>& count) const {
    if (count) (*this)(key, *count);
  }
  void operator()(std::string_view /*key*/, const ChainPoint& point) const {
    Point by_id = point.named();
    by_id.lattice = field_word(point.lattice);
    for (const SpelledField& spelled : spelled_fields(by_id)) {
      if (!spelled.is_left_out()) add(spelled.field.name, spelled.word);
    }
  }
};

/// Sets a field from its word. False for a word that is none.
struct FieldReader {
  std::string_view word;

  bool operator()(ChainPoint& /*point*/) const { return false; }
  bool operator()(bool& truth) const { return truth = word == "true"; }
  bool operator()(std::optional<std::uint64_t>& count) const { return (*this)(count.emplace()); }
  bool operator()(std::uint64_t& count) const {
    const char* end = word.data() + word.size();
    const auto [stop, error] = std::from_chars(word.data(), end, count);
    return error == std::errc() && stop == end;
  }
};

}  // namespace

bool operator<(const Identity& a, const Identity& b) {
  if (a.point != b.point) return a.point < b.point;
  std::optional<bool> is_less;
  for_each_identity_field(
      [&](std::string_view key, const auto& mine, const auto& theirs) {
        if (!is_less && mine != theirs && key != "index") is_less = mine < theirs;
      },
      a, b);
  return is_less.value_or(a.index < b.index);
}

std::string identity_text(const Identity& identity) {
  std::string text;
  for_each_identity_field(FieldWriter{text}, identity);
  return text;
}

std::optional<Identity> parse_identity(std::string_view text, const LatticeCatalog& lattices) {
  Identity identity;
  Point by_id;
  for (const std::string_view pair : split_at(' ', text)) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string_view::npos) return std::nullopt;
    const std::string_view name = pair.substr(0, equals);
    const std::string_view word = pair.substr(equals + 1);
    bool is_read = set_field(by_id, name, word);
    for_each_identity_field(
        [&](std::string_view key, auto& field) {
          if (key == name) is_read = FieldReader{word}(field);
        },
        identity);
    if (!is_read) return std::nullopt;
  }
  const std::optional<UnitCell> lattice = lattices.find(by_id.lattice);
  if (!lattice) return std::nullopt;
  identity.point = {*lattice, by_id};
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
