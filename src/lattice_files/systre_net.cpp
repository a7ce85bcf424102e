#include "lattice_files/systre_net.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "text/numbers.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

using Words = SystreLines::Words;

/// Collects edges between labels, and numbers the sites in the order of their labels, so that the
/// order of the lines changes nothing.
class LabelledCell {
 public:
  void add_edge(std::size_t line, Words::const_iterator first, Words::const_iterator last) {
    const int from = site_of(first[0]);
    listing_.add_edge(line, from, site_of(first[1]), {first + 2, last});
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
  int site_of(std::string_view label) {
    const auto next = static_cast<int>(sites_.size());
    return sites_.try_emplace({label.size(), label}, next).first->second;
  }

  CellListing listing_;
  /// Shorter labels come first, which puts 9 before 10.
  std::map<std::pair<std::size_t, std::string_view>, int> sites_;
};

bool names_edges(const SystreLines& lines) {
  return lines.begins_with({"EDGES", "EDGE", "BONDS", "BOND"});
}

/// Keywords of Systre's other blocks, whose rows may look like edges.
bool names_other_rows(const SystreLines& lines) {
  return lines.begins_with({"NODE", "NODES", "VERTEX", "VERTICES", "VERTEXES", "ATOM", "ATOMS",
                            "EDGE_CENTER", "EDGE_CENTERS", "FACE", "FACES", "RING", "RINGS"});
}

bool looks_like_edge(Words::const_iterator first, Words::const_iterator last) {
  return (last - first == 4 || last - first == 5) &&
         std::all_of(first + 2, last, [](std::string_view word) {
           const double number = parse_real(word).value_or(NAN);
           return number == std::floor(number);
         });
}

/// Systre wants quotes around a label that begins a line with a letter, but people write Si O 0 0.
/// Such a word is a label, and no keyword, if an edge ends at it, if it begins three edges, or if
/// no edge begins with a number.
std::set<std::string_view> labels_in_block(SystreLines lines) {
  std::set<std::string_view> labels;
  std::map<std::string_view, int> doubtful;
  bool has_numbers = false;
  while (lines.next()) {
    const Words& words = lines.words();
    const auto first = words.begin() + (names_edges(lines) ? 1 : 0);
    if (lines.gives_name() || names_other_rows(lines) || !looks_like_edge(first, words.end()))
      continue;
    labels.insert(first[1]);
    has_numbers = has_numbers || parse_real(first[0]).has_value();
    if (!lines.begins_with({"CELL"})) ++doubtful[first[0]];
  }
  for (const auto& [word, edges] : doubtful) {
    if (edges >= 3 || !has_numbers) labels.insert(word);
  }
  return labels;
}

/// Passes the line of an unknown keyword. The rows below go with it, if it is a heading.
LatticeMistake skip_keyword(SystreLines& lines) {
  const std::size_t line = lines.number();
  const std::string keyword = quote(lines.words().front());
  std::size_t rows = 0;
  if (lines.words().size() == 1 || names_other_rows(lines)) {
    for (SystreLines ahead = lines; ahead.next() && !ahead.begins_with_letter(); ++rows)
      lines = ahead;
  }
  return {line,
          fmt::format("the keyword {} means nothing in a PERIODIC_GRAPH, so its line{} left out.",
                      keyword,
                      rows == 0 ? " is" : " and the " + counted(rows, "line") + " below it are")};
}

/// `lines` stands on the block's first line.
CellListing read_block(SystreLines& lines) {
  if (!lines.opens_graph()) {
    const bool is_crystal = lines.begins_with({"CRYSTAL"});
    throw LatticeMistake{
        lines.number(),
        fmt::format("a {} block needs space groups, which loopworm does not know. Systre converts "
                    "it: have it write an archive (.arc), and give that.{}",
                    lines.words().front(), is_crystal ? " loopworm-cell reads one in P1." : ""),
        is_crystal ? "systre" : ""};
  }
  const std::set<std::string_view> labels = labels_in_block(lines);
  LabelledCell cell;
  std::vector<LatticeMistake> remarks;
  while (lines.next() && !lines.is_end()) {
    const Words& words = lines.words();
    const auto first = words.begin() + (names_edges(lines) ? 1 : 0);
    if (lines.gives_name() || first == words.end()) continue;
    if (first == words.begin() && lines.begins_with_letter() && !labels.contains(*first)) {
      remarks.push_back(skip_keyword(lines));
      continue;
    }
    if (words.end() - first < 3) {
      throw LatticeMistake{lines.number(),
                           fmt::format("expected ID, EDGES, END or an edge such as 1 2 0 0 1 (two "
                                       "sites and an offset), not {}.",
                                       lines.cited())};
    }
    cell.add_edge(lines.number(), first, words.end());
  }
  CellListing listing = std::move(cell).listing();
  listing.remarks = std::move(remarks);
  return listing;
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

CellListing read_systre_net(SystreLines lines) {
  lines.next();
  return lines.opens_block() ? read_block(lines) : read_archived(lines);
}

}  // namespace loopworm
