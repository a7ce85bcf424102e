// loopworm lattices: lists the built-in lattices, or checks and describes one lattice.
#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>
#include <sstream>

#include "flags.hpp"
#include "lattice/bond_classes.hpp"
#include "lattice/bounds.hpp"
#include "lattice/built_in.hpp"
#include "lattice/shells.hpp"
#include "lattice_files/lattice_file.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

/// The sites of a cell that have each sequence.
std::map<std::vector<int>, std::vector<int>> coordination_classes(const UnitCell& cell) {
  std::map<std::vector<int>, std::vector<int>> classes;
  int site = 0;
  for (const std::vector<int>& sequence : coordination_sequences(cell))
    classes[sequence].push_back(site++);
  return classes;
}

/// A torus has this times L^dimension sites.
int torus_sites_factor(const UnitCell& cell) {
  const int L = cell.step_of_L();
  return static_cast<int>(cell.torus_sites(L) / std::pow(L, cell.dimension()));
}

/// How many sites of a cell have each number of edges.
std::map<unsigned, int> degree_counts(const UnitCell& cell) {
  std::map<unsigned, int> counts;
  for (int site = 0; site < cell.sites(); ++site) ++counts[cell.degree(site)];
  return counts;
}

std::string range_of_degrees(const UnitCell& cell) {
  const unsigned least = degree_counts(cell).begin()->first;
  const unsigned most = cell.largest_degree();
  return least == most ? std::to_string(most) : fmt::format("{} to {}", least, most);
}

std::string torus_sites_formula(const UnitCell& cell) {
  const int factor = torus_sites_factor(cell);
  return fmt::format("{}L^{}", factor == 1 ? "" : fmt::format("{} ", factor), cell.dimension());
}

std::string range_of_L(const UnitCell& cell) {
  return fmt::format("{} to {}{}", cell.smallest_L(), cell.largest_L(),
                     cell.step_of_L() == 2 ? ", even" : "");
}

std::string built_in_table() {
  const auto row = [](const auto&... entries) {
    return fmt::format("{:<17}  {:>9}  {:>6}  {:>10}  {:>13}  {}\n", entries...);
  };
  std::string table = row("lattice", "dimension", "sites", "edges/site", "shortest ring", "L");
  for (const UnitCell& cell : built_in_lattices()) {
    table += row(cell.name(), cell.dimension(), torus_sites_formula(cell), range_of_degrees(cell),
                 girth(cell), range_of_L(cell));
  }
  return table + "\nA file serves as a lattice too. `loopworm lattices NAME|FILE` describes one.\n";
}

/// Empty unless the file holds several nets.
std::string table_of_nets(const std::string& file) {
  const auto row = [](const auto&... entries) {
    return fmt::format("{:<17}  {:>9}  {:>10}  {:>10}\n", entries...);
  };
  std::string table = row("net", "dimension", "sites/cell", "edges/site");
  std::string example;
  const std::size_t count = for_each_of_several_nets(file, [&](const ListedNet& net) {
    const std::string name = net.name.empty() ? "(no ID)" : net.name;
    if (!net.cell) {
      table += fmt::format("{:<17}  refused; ask for it to see why\n", name);
      return;
    }
    table += row(name, net.cell->dimension(), net.cell->sites(), range_of_degrees(*net.cell));
    if (example.empty()) example = net.name;
  });
  if (count == 0) return {};
  return fmt::format(
      "{}\nThe file holds {} nets. Pick one by its ID, as in\n  loopworm lattices {}\n", table,
      count, shell_word(file + '#' + (example.empty() ? "ID" : example)));
}

/// Of each table that describes a lattice.
constexpr std::size_t most_rows = 20;

std::string bond_table(const UnitCell& cell) {
  const auto row = [](const auto&... entries) {
    return fmt::format("  {:>5}  {:>9}  {:>9}  {:>9}  {:>12}\n", entries...);
  };
  const std::string& unit = cell.description().unit;
  std::string text =
      "\nbonds, for H = -sum of J s.s' with each bond once and unit spins\n" +
      row("shell", "length", "in a cell", "at a site", unit.empty() ? "J" : "J in " + unit);
  const std::vector<BondClass> classes = bond_classes(cell);
  for (const BondClass& bonds : std::span(classes).first(std::min(classes.size(), most_rows))) {
    text += row(bonds.shell, fmt::format("{:.4g}", bonds.length), bonds.count,
                fmt::format("{:.4g}", 2.0 * bonds.count / cell.sites()), bonds.coupling);
  }
  if (classes.size() > most_rows) {
    text += fmt::format("  and {} more, which --format json lists\n", classes.size() - most_rows);
  }
  if (!has_given_lengths(cell)) text += "  The lengths are those of the default picture.\n";
  if (!cell.is_staggered()) return text;
  return text +
         "  Flipping some spins makes every J positive, so loopworm uses |J|. T_c is then\n"
         "  a Neel temperature, and chi and m2 are staggered.\n";
}

std::string lattice_summary(const UnitCell& cell) {
  std::string text;
  const auto row = [&](std::string_view label, const auto& value) {
    text += fmt::format("{:<15}{}\n", label, value);
  };
  row("name", cell.name());
  row("id", cell.id());
  row("dimension", cell.dimension());
  row("sites", fmt::format("{} in a cell, {} in a torus", cell.sites(), torus_sites_formula(cell)));
  const bool is_regular = cell.mean_degree() == cell.largest_degree();
  row("edges a site",
      range_of_degrees(cell) +
          (is_regular ? "" : fmt::format(", on average {:.4g}", cell.mean_degree())));
  row("shortest ring", girth(cell));
  row("smallest L", cell.smallest_L());
  row("largest L", cell.largest_L());
  if (cell.step_of_L() > 1) row("step of L", cell.step_of_L());
  if (const std::string& unit = cell.description().unit; unit.empty() || unit == "K") {
    row("J_max", fmt::format("{}{}", cell.strongest_coupling(), unit.empty() ? "" : " K"));
  } else {
    row("J_max",
        fmt::format("{} {} = {:.6g} K", cell.strongest_coupling(), unit, cell.temperature_scale()));
  }
  row("x_c at least",
      fmt::format("{:.6g} for loops, {:.6g} for spins", loop_bound(cell), spin_bound(cell)));
  text += bond_table(cell);

  const auto classes = coordination_classes(cell);
  text += fmt::format("\ncoordination sequence{}\n", classes.size() == 1 ? "" : "s");
  std::size_t rows = 0;
  for (const auto& [sequence, sites] : classes) {
    if (rows++ == most_rows) {
      return text +
             fmt::format("  and {} more, which --format json lists\n", classes.size() - most_rows);
    }
    row("  " + counted(sites.size(), "site"), fmt::format("{}", fmt::join(sequence, ", ")));
  }
  return text;
}

nlohmann::ordered_json lattice_json(const UnitCell& cell, bool is_built_in,
                                    const LatticeRemarks& remarks = {}) {
  using Json = nlohmann::ordered_json;
  const auto along_axes = [&](const auto& triple) {
    return Json(std::vector(triple.begin(), triple.begin() + cell.dimension()));
  };
  Json json = {{"name", cell.name()},
               {"id", cell.id()},
               {"built_in", is_built_in},
               {"dimension", cell.dimension()},
               {"sites_per_cell", cell.sites()},
               {"torus_sites_factor", torus_sites_factor(cell)},
               {"span", along_axes(cell.tiling().span)},
               {"smallest_L", cell.smallest_L()},
               {"step_of_L", cell.step_of_L()},
               {"largest_L", cell.largest_L()},
               {"shortest_ring", girth(cell)},
               {"aspect", along_axes(cell.aspect())},
               {"largest_degree", cell.largest_degree()},
               {"mean_degree", cell.mean_degree()},
               {"unit", cell.description().unit},
               {"J_max", cell.strongest_coupling()},
               {"temperature_scale", cell.temperature_scale()},
               {"equal_couplings", cell.has_equal_couplings()},
               {"staggered", cell.is_staggered()},
               {"loop_bound", loop_bound(cell)},
               {"spin_bound", spin_bound(cell)},
               {"remarks", remarks}};
  for (const auto& [degree, sites] : degree_counts(cell)) {
    json["degrees"].push_back({{"degree", degree}, {"sites", sites}});
  }
  for (const auto& [shell, length, coupling, count] : bond_classes(cell)) {
    json["bonds"].push_back(
        {{"shell", shell}, {"length", length}, {"count", count}, {"J", coupling}});
  }
  for (const auto& [sequence, sites] : coordination_classes(cell)) {
    json["coordination_sequences"].push_back({{"sites", sites}, {"sequence", sequence}});
  }
  const CellDescription& description = cell.description();
  for (const Edge& edge : description.edges) {
    json["edges"].push_back({edge.from, edge.to, along_axes(edge.offset)});
    if (lists_couplings(cell)) json["edges"].back().push_back(edge.coupling);
  }
  for (const Position& vector : description.vectors) json["vectors"].push_back(along_axes(vector));
  for (const Position& site : description.sites) json["sites"].push_back(along_axes(site));
  return json;
}

/// For loopworm-cell, which mends graphs that loopworm refuses, and reads other programs' files.
std::string source_json(const std::string& value) {
  const LatticeSource source = read_lattice_source(value);
  nlohmann::ordered_json json = {{"file", source.file}, {"entry", source.entry}};
  if (source.foreign_format.empty()) {
    const CellDescription& cell = source.listing.description;
    json.update({{"format", "own"},
                 {"name", cell.name},
                 {"dimension", cell.dimension},
                 {"unit", cell.unit},
                 {"labels", source.listing.labels},
                 {"vectors", cell.vectors},
                 {"sites", cell.sites},
                 {"edges", nlohmann::ordered_json::array()}});
    for (const auto& [from, to, offset, coupling] : cell.edges) {
      json["edges"].push_back({from, to, offset, coupling});
    }
  } else {
    json.update({{"format", source.foreign_format}, {"text", source.text}});
  }
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

std::string built_in_listing(std::string_view format) {
  if (format == "table") return built_in_table();
  if (format == "source") throw InputError("--format source needs a file.");
  if (format == "toml") {
    throw InputError(
        "--format toml prints one lattice, as in `loopworm lattices star --format toml`.");
  }
  auto all = nlohmann::ordered_json::array();
  for (const UnitCell& cell : built_in_lattices()) all.push_back(lattice_json(cell, true));
  return all.dump(2) + '\n';
}

UnitCell named_lattice(const std::string& value, LatticeRemarks& remarks) {
  try {
    UnitCell cell = find_lattice(value, {}, &remarks);
    for (const std::string& remark : remarks) spdlog::warn("{}", remark);
    return cell;
  } catch (const InputError& error) {
    if (!std::string_view(error.what()).starts_with("unknown lattice.")) throw;
    throw InputError(fmt::format("{}: {}", quote(value), error.what()));
  }
}

/// The numbers may be parted by commas, spaces or an x.
UnitCell with_typed_aspect(const UnitCell& cell, std::string typed) {
  const std::string cited = quote(typed);
  std::ranges::replace_if(
      typed, [](char c) { return std::string_view(",x[]").find(c) != std::string_view::npos; },
      ' ');
  std::istringstream words(typed);
  Coordinates aspect = {1, 1, 1};
  for (int axis = 0; axis < cell.dimension(); ++axis) words >> aspect[axis];
  if (std::string rest; words.fail() || words >> rest) {
    throw InputError(fmt::format("--aspect {}: {} needs {} whole numbers, such as {}.", cited,
                                 cell.name(), cell.dimension(),
                                 cell.dimension() == 2 ? "2,1" : "2,2,1"));
  }
  return cell.with_aspect(aspect);
}

std::string lattice_report(const std::string& value, std::string_view format,
                           const std::optional<std::string>& aspect) {
  if (std::string nets = format == "table" ? table_of_nets(value) : ""; !nets.empty()) return nets;
  if (format == "source") return source_json(value);
  LatticeRemarks remarks;
  const UnitCell plain = named_lattice(value, remarks);
  const UnitCell cell = aspect ? with_typed_aspect(plain, *aspect) : plain;
  if (format == "table") return lattice_summary(cell);
  if (format == "json") {
    return lattice_json(cell, find_built_in_lattice(value) != nullptr, remarks).dump(2) + '\n';
  }
  if (!cell.is_classic()) return lattice_toml(cell);
  return fmt::format("# In a file L counts cells: a torus has {} L^{} sites, not {}.\n{}",
                     cell.sites(), cell.dimension(), torus_sites_formula(plain),
                     lattice_toml(cell));
}

}  // namespace

int lattices_verb(const std::vector<std::string>& arguments) {
  const Usage usage{
      "lattices",
      "[NAME|FILE] [--aspect A,B,C] [--format FORMAT]",
      "Lists the built-in lattices, or checks one lattice and describes it: its sites, "
      "bonds, shortest ring, coordination sequences and sizes. FILE is in loopworm's TOML, or "
      "one of Systre's: a .cgd with a PERIODIC_GRAPH, or ARCHIVE.arc#ENTRY. An archive without an "
      "entry has its nets listed.",
      {{"aspect", "A,B,C", "describe the tori of A L x B L x C L cells"},
       {"format", "FORMAT",
        "table (default), json, toml for a lattice file, or source for what a file holds, "
        "unchecked"}},
      {"loopworm lattices", "loopworm lattices rcsr.arc#ths",
       "loopworm lattices star --format toml > mine.toml"}};
  const std::optional<Arguments> parsed = parse_arguments(usage, arguments);
  if (!parsed) return 0;
  const std::string format = parsed->choice("format", {"table", "json", "toml", "source"});
  const std::vector<std::string>& operands = parsed->operands;
  if (operands.size() > 1) {
    throw InputError(
        fmt::format("lattices describes one lattice at a time. Leave out {}.", quote(operands[1])));
  }
  const std::optional<std::string> aspect = parsed->value("aspect");
  if (aspect && operands.empty()) {
    throw InputError(
        "--aspect belongs to one lattice, as in `loopworm lattices cubic --aspect 2,2,1`.");
  }
  std::cout << (operands.empty() ? built_in_listing(format)
                                 : lattice_report(operands[0], format, aspect));
  return 0;
}

}  // namespace loopworm::cli
