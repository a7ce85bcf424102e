#include "lattice_files/systre.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "lattice_files/systre_lines.hpp"
#include "lattice_files/systre_net.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

/// A block or an archive's entry. Only the chosen one is read in full, so that the others may be
/// nets of any kind.
struct SystreEntry {
  std::string_view text;
  std::size_t first_line = 0;
  bool needs_space_group = false;
  std::string name = {};
  std::size_t name_line = 0;
  bool has_key = false;
};

/// CrystalNets.jl writes archives without them.
bool lacks_end_lines(std::string_view text) {
  for (SystreLines lines(text); lines.next();) {
    if (lines.is_end() || lines.opens_block()) return false;
  }
  return true;
}

LatticeMistake no_net_begins(const SystreLines& lines) {
  return {
      lines.number(),
      fmt::format("expected PERIODIC_GRAPH, or an archive's `key`, not {}. Comments start with #.",
                  lines.cited())};
}

std::vector<SystreEntry> systre_entries(std::string_view text) {
  const bool lacks_ends = lacks_end_lines(text);
  std::vector<SystreEntry> entries;
  std::optional<LatticeMistake> banner;
  bool is_open = false;
  const auto unclosed = [&] {
    return LatticeMistake{entries.back().first_line,
                          "what begins here has no END. Add that line, if nothing else is lost."};
  };
  for (SystreLines lines(text); lines.next();) {
    if (is_open && lines.opens_block()) throw unclosed();
    if (!is_open) {
      if (!lines.opens_block() && !lines.gives_key() && !lines.gives_name()) {
        // Lines of text may stand before the first net, and anywhere between those without ends.
        if (!lines.begins_with_letter() || !(entries.empty() || lacks_ends))
          throw no_net_begins(lines);
        if (!banner) banner = no_net_begins(lines);
        continue;
      }
      entries.push_back(
          {{lines.start(), lines.end()}, lines.number(), lines.opens_symmetric_net()});
    }
    SystreEntry& entry = entries.back();
    entry.text = {entry.text.data(), static_cast<std::size_t>(lines.end() - entry.text.data())};
    entry.has_key = entry.has_key || lines.gives_key();
    if (lines.gives_name() && entry.name.empty()) {
      entry.name =
          fmt::format("{}", fmt::join(lines.words().begin() + 1, lines.words().end(), " "));
      entry.name_line = lines.number();
    }
    is_open = lacks_ends ? !entry.has_key || entry.name_line == 0 : !lines.is_end();
  }
  if (is_open) throw unclosed();
  if (!entries.empty()) return entries;
  throw banner.value_or(LatticeMistake{1, "the file holds only comments, and no net."});
}

/// Those of exactly this name, or else of this name in another spelling.
std::vector<SystreEntry> entries_named(const std::vector<SystreEntry>& entries,
                                       std::string_view wanted) {
  std::vector<SystreEntry> exact;
  std::vector<SystreEntry> alike;
  std::vector<std::string_view> names;
  for (const SystreEntry& entry : entries) {
    if (same_name(entry.name, wanted)) (entry.name == wanted ? exact : alike).push_back(entry);
    if (!entry.name.empty()) names.push_back(std::string_view(entry.name).substr(0, 200));
  }
  if (!exact.empty() || !alike.empty()) return exact.empty() ? alike : exact;

  std::string remedy = "Its nets have no names: give each a line ID NAME.";
  if (const auto near = nearest_name(wanted, names)) {
    remedy = fmt::format("Did you mean {}?", quote(*near));
  } else if (!names.empty()) {
    remedy =
        fmt::format("Its first is {}, and `loopworm lattices` lists all, given the file alone.",
                    quote(names.front()));
  }
  throw LatticeMistake{0, fmt::format("the file has no entry {}. {}", quote(wanted), remedy)};
}

SystreEntry chosen_entry(std::vector<SystreEntry> entries, std::string_view file,
                         std::string_view wanted) {
  if (!wanted.empty()) entries = entries_named(entries, wanted);
  // EPINET's files follow a graph with its embeddings, as CRYSTAL blocks.
  SystreEntry first = entries.front();
  std::erase_if(entries, [](const SystreEntry& entry) { return entry.needs_space_group; });
  if (entries.empty()) return first;
  if (entries.size() == 1) return entries.front();

  if (!wanted.empty()) {
    throw LatticeMistake{entries[1].name_line,
                         fmt::format("{} also names the net on line {}. Rename one.", quote(wanted),
                                     entries[0].name_line)};
  }
  const std::string& name = entries.front().name;
  throw LatticeMistake{
      0, fmt::format(
             "the file holds {} nets. {} {}", entries.size(),
             name.empty() ? "Give each a line ID NAME, and pick one as in"
                          : "Pick one by its name, as in",
             shell_word(fmt::format("{}#{}", file, name.empty() ? "NAME" : name.substr(0, 200))))};
}

CellListing listing_of_entry(const SystreEntry& entry) {
  CellListing listing = read_systre_net(SystreLines(entry.text, entry.first_line));
  listing.description.name = entry.name;
  listing.key_lines = {{"edges", entry.first_line}, {"name", entry.name_line}};
  return listing;
}

}  // namespace

bool is_systre_text(std::string_view text) {
  for (SystreLines lines(text); lines.next();) {
    if (lines.opens_block() || lines.gives_key()) return true;
  }
  return false;
}

CellListing read_systre_cell(std::string_view text, std::string_view file, std::string_view entry) {
  return listing_of_entry(chosen_entry(systre_entries(text), file, plain_punctuation(entry)));
}

std::vector<SystreNet> systre_nets(std::string_view text) {
  std::vector<SystreNet> nets;
  for (const SystreEntry& entry : systre_entries(text)) {
    if (entry.needs_space_group) continue;
    nets.push_back({entry.name, [entry] { return listing_of_entry(entry); }});
  }
  return nets;
}

}  // namespace loopworm
