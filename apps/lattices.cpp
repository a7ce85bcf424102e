// loopworm lattices: lists the built-in lattices, or checks and describes one lattice.
#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>

#include "flags.hpp"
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
  for (int site = 0; site < cell.sites(); ++site) {
    classes[coordination_sequence(cell, site, 10)].push_back(site);
  }
  return classes;
}

/// A torus has this times L^dimension sites.
int torus_sites_factor(const UnitCell& cell) {
  const Coordinates& span = cell.tiling().span;
  return cell.sites() / (span[0] * span[1] * span[2]);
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
    return fmt::format("{:<17}  {:>9}  {:>6}  {:>13}  {}\n", entries...);
  };
  std::string table = row("lattice", "dimension", "sites", "shortest ring", "L");
  for (const UnitCell& cell : built_in_lattices()) {
    table += row(cell.name(), cell.dimension(), torus_sites_formula(cell), girth(cell),
                 range_of_L(cell));
  }
  return table + "\nA file serves as a lattice too. `loopworm lattices NAME|FILE` describes one.\n";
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
  row("shortest ring", girth(cell));
  row("smallest L", cell.smallest_L());
  row("largest L", cell.largest_L());
  if (cell.step_of_L() > 1) row("step of L", cell.step_of_L());

  const auto classes = coordination_classes(cell);
  text += fmt::format("\ncoordination sequence{}\n", classes.size() == 1 ? "" : "s");
  constexpr std::size_t most_rows = 20;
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

nlohmann::ordered_json lattice_json(const UnitCell& cell, bool is_built_in) {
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
               {"shortest_ring", girth(cell)}};
  for (const auto& [sequence, sites] : coordination_classes(cell)) {
    json["coordination_sequences"].push_back({{"sites", sites}, {"sequence", sequence}});
  }
  const CellDescription& description = cell.description();
  for (const Edge& edge : description.edges) {
    json["edges"].push_back({edge.from, edge.to, along_axes(edge.offset)});
  }
  for (const Position& vector : description.vectors) json["vectors"].push_back(along_axes(vector));
  for (const Position& site : description.sites) json["sites"].push_back(along_axes(site));
  return json;
}

std::string built_in_listing(std::string_view format) {
  if (format == "table") return built_in_table();
  if (format == "toml") {
    throw InputError(
        "--format toml prints one lattice, as in `loopworm lattices star --format toml`.");
  }
  auto all = nlohmann::ordered_json::array();
  for (const UnitCell& cell : built_in_lattices()) all.push_back(lattice_json(cell, true));
  return all.dump(2) + '\n';
}

UnitCell named_lattice(const std::string& value) {
  try {
    return find_lattice(value);
  } catch (const InputError& error) {
    if (!std::string_view(error.what()).starts_with("unknown lattice.")) throw;
    throw InputError(fmt::format("{}: {}", quote(value), error.what()));
  }
}

std::string lattice_report(const std::string& value, std::string_view format) {
  const UnitCell cell = named_lattice(value);
  if (format == "table") return lattice_summary(cell);
  if (format == "json") {
    const auto all = built_in_lattices();
    const auto is_named = [&](const UnitCell& known) { return same_name(value, known.name()); };
    return lattice_json(cell, std::any_of(all.begin(), all.end(), is_named)).dump(2) + '\n';
  }
  if (!cell.is_classic()) return lattice_toml(cell);
  return fmt::format("# In a file L counts cells: a torus has {} L^{} sites, not {}.\n{}",
                     cell.sites(), cell.dimension(), torus_sites_formula(cell), lattice_toml(cell));
}

}  // namespace

int lattices_verb(const std::vector<std::string>& arguments) {
  const Usage usage{
      "lattices",
      "[NAME|FILE] [--format table|json|toml]",
      "Lists the built-in lattices, or checks one lattice and describes it: its sites, "
      "shortest ring, coordination sequences and sizes. FILE is in loopworm's TOML, or "
      "one of Systre's: a .cgd with a PERIODIC_GRAPH, or ARCHIVE.arc#ENTRY.",
      {{"format", "FORMAT", "table (default), json, or toml for a lattice file"}},
      {"loopworm lattices", "loopworm lattices rcsr.arc#ths",
       "loopworm lattices star --format toml > mine.toml"}};
  const std::optional<Arguments> parsed = parse_arguments(usage, arguments);
  if (!parsed) return 0;
  const std::string format = parsed->choice("format", {"table", "json", "toml"});
  const std::vector<std::string>& operands = parsed->operands;
  if (operands.size() > 1) {
    throw InputError(
        fmt::format("lattices describes one lattice at a time. Leave out {}.", quote(operands[1])));
  }
  std::cout << (operands.empty() ? built_in_listing(format) : lattice_report(operands[0], format));
  return 0;
}

}  // namespace loopworm::cli
