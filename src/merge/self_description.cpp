#include "merge/self_description.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "lattice/built_in.hpp"
#include "lattice_files/lattice_file.hpp"
#include "stats/flags.hpp"

namespace loopworm {
namespace {

void write_positions(hid_t group, const std::string& name, const std::vector<Position>& positions,
                     int dimension) {
  std::vector<double> values;
  for (const Position& position : positions) {
    values.insert(values.end(), position.begin(), position.begin() + dimension);
  }
  hdf5::write_dataset(group, name, values, {positions.size(), static_cast<hsize_t>(dimension)});
}

void describe_lattice(hid_t group, const UnitCell& cell) {
  const auto write_number = [&](const std::string& name, int number) {
    hdf5::write_attribute(group, name, std::int64_t{number});
  };
  const int dimension = cell.dimension();
  const UnitCell plain = cell.without_aspect();
  hdf5::write_attribute(group, "name", cell.name());
  hdf5::write_attribute(group, "id", cell.id());
  hdf5::write_attribute(group, "toml", lattice_toml(cell));
  write_number("built_in", static_cast<int>(std::ranges::any_of(
                               built_in_lattices(), [&](const UnitCell& built_in) {
                                 return built_in == plain && built_in.name() == plain.name();
                               })));
  write_number("dimension", dimension);
  write_number("sites_per_cell", cell.sites());
  write_number("smallest_L", cell.smallest_L());
  write_number("step_of_L", cell.step_of_L());
  write_number("largest_L", cell.largest_L());

  const CellDescription& description = cell.description();
  hdf5::write_attribute(group, "unit", description.unit);
  hdf5::write_attribute(group, "J_max", cell.strongest_coupling());
  hdf5::write_attribute(group, "temperature_scale", cell.temperature_scale());
  write_number("staggered", static_cast<int>(cell.is_staggered()));
  write_number("largest_degree", static_cast<int>(cell.largest_degree()));
  std::vector<std::int64_t> edges;
  std::vector<double> couplings;
  for (const Edge& edge : description.edges) {
    couplings.push_back(edge.coupling);
    edges.insert(edges.end(), {edge.from, edge.to});
    edges.insert(edges.end(), edge.offset.begin(), edge.offset.begin() + dimension);
  }
  hdf5::write_dataset(group, "edges", edges,
                      {description.edges.size(), static_cast<hsize_t>(dimension) + 2});
  hdf5::write_dataset(group, "couplings", couplings);
  write_positions(group, "vectors", description.vectors, dimension);
  write_positions(group, "sites", description.sites, dimension);
  const Coordinates& span = cell.tiling().span;
  hdf5::write_dataset(group, "span",
                      std::vector<std::int64_t>(span.begin(), span.begin() + dimension));
  const Coordinates& aspect = cell.aspect();
  hdf5::write_dataset(group, "aspect",
                      std::vector<std::int64_t>(aspect.begin(), aspect.begin() + dimension));
}

}  // namespace

void describe_lattices(hid_t file, std::span<const UnitCell> cells) {
  const hdf5::Handle group = hdf5::create_group(file, "lattices");
  for (std::size_t i = 0; i < cells.size(); ++i) {
    describe_lattice(hdf5::create_group(group, std::to_string(i)), cells[i]);
  }
}

void describe_flags(hid_t file) {
  std::vector<std::string> names;
  std::vector<std::string> meanings;
  std::vector<std::int64_t> usable;
  for (const FlagText& text : flag_texts) {
    names.emplace_back(text.name);
    meanings.emplace_back(text.meaning);
    usable.push_back(static_cast<std::int64_t>((text.flag & harmless_flags) != 0));
  }
  const hdf5::Handle group = hdf5::create_group(file, "flags");
  hdf5::write_dataset(group, "name", names);
  hdf5::write_dataset(group, "meaning", meanings);
  hdf5::write_dataset(group, "usable", usable);
}

}  // namespace loopworm
