#include "lattice_files/systre.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>

#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

using Words = std::vector<std::string_view>;

/// Steps through the lines that hold more than a comment.
class SystreLines {
 public:
  explicit SystreLines(std::string_view text, std::size_t first_line = 1)
      : rest_(text), number_(first_line - 1) {}

  bool next() {
    words_.clear();
    while (words_.empty() && !rest_.empty()) {
      text_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(text_.size() + 1, rest_.size()));
      ++number_;
      split(text_);
    }
    return !words_.empty();
  }

  [[nodiscard]] std::size_t number() const { return number_; }
  [[nodiscard]] const char* start() const { return text_.data(); }
  [[nodiscard]] const Words& words() const { return words_; }
  [[nodiscard]] std::string cited() const { return quote(trimmed(text_)); }
  [[nodiscard]] bool begins_with(const Words& keywords) const {
    return find_name(words_.front(), keywords).has_value();
  }

  [[nodiscard]] bool opens_block() const { return opens_graph() || opens_symmetric_net(); }
  [[nodiscard]] bool opens_graph() const { return begins_with({"PERIODIC_GRAPH"}); }
  [[nodiscard]] bool opens_symmetric_net() const {
    return words_.size() == 1 && begins_with({"CRYSTAL", "NET", "TILING"});
  }
  [[nodiscard]] bool gives_key() const {
    return words_.size() > 1 && begins_with({"key"}) && !words_[1].starts_with('=');
  }
  [[nodiscard]] bool gives_name() const { return begins_with({"ID", "NAME"}); }
  [[nodiscard]] bool is_end() const { return words_.size() == 1 && begins_with({"END"}); }

 private:
  /// A fence of three backquotes gets copied along with an example.
  void split(std::string_view line) {
    while (line = trimmed(line), !line.empty() && line[0] != '#' && !line.starts_with("```")) {
      const std::size_t closer = line[0] == '"' ? line.find('"', 1) : std::string_view::npos;
      if (closer == std::string_view::npos) {
        words_.push_back(line.substr(0, line.find_first_of(" #")));
        line.remove_prefix(words_.back().size());
      } else {
        words_.push_back(line.substr(1, closer - 1));
        line.remove_prefix(closer + 1);
      }
    }
  }

  std::string_view rest_;
  std::string_view text_;
  std::size_t number_;
  Words words_;
};

/// A block or an archive's entry. Only the chosen one is read in full, so that the others may be
/// nets of any kind.
struct SystreEntry {
  std::size_t first_byte = 0;
  std::size_t first_line = 0;
  bool needs_space_group = false;
  std::string name = {};
  std::size_t name_line = 0;
};

std::vector<SystreEntry> systre_entries(std::string_view text) {
  std::vector<SystreEntry> entries;
  bool is_open = false;
  SystreLines lines(text);
  const auto unclosed = [&] {
    return LatticeMistake{entries.back().first_line,
                          "what begins here has no END. Add that line, if nothing else is lost."};
  };
  while (lines.next()) {
    if (is_open && lines.opens_block()) throw unclosed();
    if (!is_open) {
      if (!lines.opens_block() && !lines.gives_key() && !lines.gives_name()) {
        throw LatticeMistake{
            lines.number(),
            fmt::format("expected PERIODIC_GRAPH, or an archive's `key`, not {}. Comments start "
                        "with #.",
                        lines.cited())};
      }
      entries.push_back({static_cast<std::size_t>(lines.start() - text.data()), lines.number(),
                         lines.opens_symmetric_net()});
    }
    is_open = !lines.is_end();
    if (SystreEntry& entry = entries.back(); lines.gives_name() && entry.name.empty()) {
      entry.name =
          fmt::format("{}", fmt::join(lines.words().begin() + 1, lines.words().end(), " "));
      entry.name_line = lines.number();
    }
  }
  if (is_open) throw unclosed();
  if (entries.empty()) throw LatticeMistake{1, "the file holds only comments, and no net."};
  return entries;
}

/// Those of exactly this name, or else of this name in another spelling.
std::vector<SystreEntry> entries_named(const std::vector<SystreEntry>& entries,
                                       std::string_view wanted) {
  std::vector<SystreEntry> exact;
  std::vector<SystreEntry> alike;
  Words names;
  for (const SystreEntry& entry : entries) {
    if (same_name(entry.name, wanted)) (entry.name == wanted ? exact : alike).push_back(entry);
    if (!entry.name.empty()) names.push_back(std::string_view(entry.name).substr(0, 200));
  }
  if (!exact.empty() || !alike.empty()) return exact.empty() ? alike : exact;

  std::string remedy = "Its nets have no names: give each a line ID NAME.";
  if (const auto near = nearest_name(wanted, names)) {
    remedy = fmt::format("Did you mean {}?", quote(*near));
  } else if (!names.empty()) {
    remedy = fmt::format("Its first is {}.", quote(names.front()));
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

/// Collects edges between labels, and numbers the sites in the order of their labels, so that the
/// order of the lines changes nothing.
class LabelledCell {
 public:
  void add_edge(std::size_t line, Words::const_iterator first, Words::const_iterator last) {
    const int from = site_of(line, first[0]);
    listing_.add_edge(line, from, site_of(line, first[1]), {first + 2, last});
  }

  CellListing listing() && {
    std::vector<int> places(sites_.size());
    for (const auto& [label, site] : sites_) {
      places[site] = static_cast<int>(listing_.labels.size());
      listing_.labels.emplace_back(label.second);
    }
    for (Edge& edge : listing_.description.edges) {
      edge.from = places[edge.from];
      edge.to = places[edge.to];
    }
    return std::move(listing_);
  }

 private:
  int site_of(std::size_t line, std::string_view label) {
    const auto next = static_cast<int>(sites_.size());
    const int site = sites_.try_emplace({label.size(), label}, next).first->second;
    if (site < max_cell_sites) return site;
    throw LatticeMistake{line, fmt::format("site {} is beyond the limit of {} sites a cell.",
                                           excerpt(label), max_cell_sites)};
  }

  CellListing listing_;
  /// Shorter labels come first, which puts 9 before 10.
  std::map<std::pair<std::size_t, std::string_view>, int> sites_;
};

/// `lines` stands on the block's first line.
CellListing read_block(SystreLines& lines) {
  if (!lines.opens_graph()) {
    throw LatticeMistake{
        lines.number(),
        fmt::format("a {} block needs space groups, which loopworm does not know. Systre converts "
                    "it: have it write an archive (.arc), and give that.",
                    lines.words().front())};
  }
  LabelledCell cell;
  while (lines.next() && !lines.is_end()) {
    const Words& words = lines.words();
    const auto first =
        words.begin() + (lines.begins_with({"EDGES", "EDGE", "BONDS", "BOND"}) ? 1 : 0);
    if (lines.gives_name() || first == words.end()) continue;
    if (words.end() - first < 3) {
      throw LatticeMistake{lines.number(),
                           fmt::format("expected ID, EDGES, END or an edge such as 1 2 0 0 1 (two "
                                       "sites and an offset), not {}.",
                                       lines.cited())};
    }
    cell.add_edge(lines.number(), first, words.end());
  }
  return std::move(cell).listing();
}

/// `lines` stands on the entry's first line. Its version and checksum are of no concern.
CellListing read_archived(SystreLines& lines) {
  const std::size_t first_line = lines.number();
  std::optional<SystreLines> key;
  do {
    if (!lines.gives_key()) continue;
    if (key) throw LatticeMistake{lines.number(), "the entry has a second key. Is `end` missing?"};
    key = lines;
  } while (lines.next() && !lines.is_end());
  if (!key) {
    throw LatticeMistake{first_line,
                         "neither PERIODIC_GRAPH nor an archive's `key` begins this entry."};
  }

  const Words& words = key->words();
  const int dimension = whole_number(key->number(), words[1], "the dimension");
  if (dimension != 2 && dimension != 3) {
    throw LatticeMistake{key->number(),
                         fmt::format("a lattice has 2 or 3 dimensions, not {}.", dimension)};
  }
  const int width = 2 + dimension;
  if ((std::ssize(words) - 2) % width != 0) {
    throw LatticeMistake{key->number(),
                         fmt::format("the key has {} numbers after the dimension, but each edge "
                                     "takes {}. Is the line cut short, or wrapped?",
                                     words.size() - 2, width)};
  }
  LabelledCell cell;
  for (auto first = words.begin() + 2; first != words.end(); first += width) {
    cell.add_edge(key->number(), first, first + width);
  }
  return std::move(cell).listing();
}

}  // namespace

bool is_systre_text(std::string_view text) {
  for (SystreLines lines(text); lines.next();) {
    if (lines.opens_block() || lines.gives_key()) return true;
  }
  return false;
}

CellListing read_systre_cell(std::string_view text, std::string_view file, std::string_view entry) {
  const SystreEntry chosen = chosen_entry(systre_entries(text), file, plain_punctuation(entry));
  SystreLines lines(text.substr(chosen.first_byte), chosen.first_line);
  lines.next();
  CellListing listing = lines.opens_block() ? read_block(lines) : read_archived(lines);
  listing.description.name = chosen.name;
  listing.key_lines = {{"edges", chosen.first_line}, {"name", chosen.name_line}};
  return listing;
}

}  // namespace loopworm
