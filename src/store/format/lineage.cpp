#include "store/format/lineage.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace loopworm {
namespace {

/// Removes the text up to the separator from `text`, and returns it.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), head.size() + 1));
  return head;
}

template <class Number>
bool read_whole(std::string_view text, Number& number) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && stop == end;
}

}  // namespace

Lineage Lineage::begun(const Replica& replica, std::uint32_t revision) {
  return {revision, {}, replica.burn_in, replica.spacing, replica.recolor_every};
}

std::uint32_t Lineage::revision_at(std::int64_t bin_index) const {
  std::uint32_t current = revision;
  for (const auto& [from, taker] : takeovers) {
    if (from <= bin_index) current = taker;
  }
  return current;
}

Lineage Lineage::continued(std::int64_t bin_index, std::uint32_t by_revision) const {
  Lineage next = *this;
  std::erase_if(next.takeovers, [&](const auto& takeover) { return takeover.first >= bin_index; });
  if (next.revision_at(bin_index) != by_revision)
    next.takeovers.emplace_back(bin_index, by_revision);
  return next;
}

std::int64_t Lineage::parts_from(const Lineage& other) const {
  if (revision != other.revision || burn_in != other.burn_in || spacing != other.spacing ||
      recolor_every != other.recolor_every) {
    return std::numeric_limits<std::int64_t>::min();
  }
  const auto [mine, theirs] = std::mismatch(takeovers.begin(), takeovers.end(),
                                            other.takeovers.begin(), other.takeovers.end());
  std::int64_t bin_index = std::numeric_limits<std::int64_t>::max();
  if (mine != takeovers.end()) bin_index = mine->first;
  if (theirs != other.takeovers.end()) bin_index = std::min(bin_index, theirs->first);
  return bin_index;
}

std::string Lineage::revisions_text() const {
  std::string text = std::to_string(revision);
  for (const auto& [from, taker] : takeovers) text += fmt::format(" {}:{}", from, taker);
  return text;
}

bool Lineage::read_revisions(std::string_view text) {
  takeovers.clear();
  if (!read_whole(take_until(text, ' '), revision)) return false;
  while (!text.empty()) {
    auto& [from, taker] = takeovers.emplace_back();
    if (!read_whole(take_until(text, ':'), from)) return false;
    if (!read_whole(take_until(text, ' '), taker)) return false;
  }
  return true;
}

}  // namespace loopworm
