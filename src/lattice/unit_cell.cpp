#include "lattice/unit_cell.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "lattice/cell_graph.hpp"
#include "lattice/embedding.hpp"
#include "lattice/frustration.hpp"
#include "lattice/signs.hpp"
#include "lattice/torus_sizes.hpp"
#include "lattice/units.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// Hashes a text such as "2;0 1 -1 0;0 1 0 -1;0 1 0 0": the dimension, then the sorted edges.
/// A J other than 1 follows its edge, as " J=" and the 16 hex digits of the double, and a unit
/// comes last, as
/// ";unit=meV".
std::string graph_id(const CellDescription& description) {
  std::string text = std::to_string(description.dimension);
  for (const Edge& edge : description.edges) {
    text += ';' + std::to_string(edge.from) + ' ' + std::to_string(edge.to);
    for (int axis = 0; axis < description.dimension; ++axis) {
      text += ' ' + std::to_string(edge.offset[axis]);
    }
    if (edge.coupling != 1)
      text += fmt::format(" J={:016x}", std::bit_cast<std::uint64_t>(edge.coupling));
  }
  if (!description.unit.empty()) text += ";unit=" + description.unit;
  XXH128_canonical_t hash;
  XXH128_canonicalFromHash(&hash, XXH3_128bits(text.data(), text.size()));
  constexpr std::string_view digits = "0123456789abcdef";
  std::string id = "graph:";
  for (const unsigned byte : hash.digest) id += {digits[byte / 16], digits[byte % 16]};
  return id;
}

void check_picture(const std::vector<Position>& points, std::size_t needed, int dimension,
                   const std::string& key, const std::string& owner) {
  if (!points.empty() && points.size() != needed) {
    throw InvalidCell("`" + key + "` has " + counted(points.size(), "row") +
                          ", but needs one for each " + owner + ", which makes " +
                          std::to_string(needed) + ".",
                      key);
  }
  for (const Position& point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      if (std::abs(point[axis]) <= (axis < dimension ? max_coordinate : 0)) continue;
      throw InvalidCell("a row of `" + key + "` needs " + std::to_string(dimension) +
                            " finite numbers, within the limit of 1e30.",
                        key);
    }
  }
}

double kelvin_per_unit(const std::string& unit) {
  if (unit.empty()) return 1;
  std::vector<std::string_view> names;
  for (const auto& [name, kelvin] : energy_units) {
    if (name == unit) return kelvin;
    names.push_back(name);
  }
  throw InvalidCell(
      fmt::format("unknown unit {}. Use {}, or leave it out.", quote(unit), in_words(names, "or")),
      std::string("unit"));
}

}  // namespace

/// What a lattice's names and aspects share.
struct UnitCell::Graph {
  CellDescription description;
  std::vector<Links> links;
  Tiling tiling;
  std::string id = {};
  bool is_classic = false;
  std::vector<Position> positions = {};
  Coordinates reach{};
  unsigned largest_degree = 0;
  double strongest_coupling;
  double temperature_scale;
  bool has_equal_couplings = true;
  bool is_staggered = false;
  Coordinates period_of_flips = {1, 1, 1};

  /// The edges are sorted.
  Graph(CellDescription given, std::vector<Links> its_links, Tiling its_tiling)
      : description(std::move(given)),
        links(std::move(its_links)),
        tiling(its_tiling),
        strongest_coupling(strongest_of(description.edges)),
        temperature_scale(strongest_coupling * kelvin_per_unit(description.unit)) {
    const int dimension = description.dimension;
    description.name = printable(description.name);
    check_picture(description.vectors, dimension, dimension, "vectors", "dimension");
    check_picture(description.sites, links.size(), dimension, "sites", "site");
    if (!description.vectors.empty() && !are_independent(description.vectors)) {
      throw InvalidCell("the vectors span a flat cell. They must be linearly independent.",
                        std::string("vectors"));
    }

    if (tiling.block[0] == 0) tiling.block[0] = static_cast<int>(links.size());
    for (const Links& legs : links) {
      largest_degree = std::max(largest_degree, static_cast<unsigned>(legs.size()));
    }
    for (const Edge& edge : description.edges) {
      has_equal_couplings = has_equal_couplings && std::abs(edge.coupling) == strongest_coupling;
      is_staggered = is_staggered || edge.coupling < 0;
      for (int axis = 0; axis < dimension; ++axis) {
        reach[axis] = std::max(reach[axis], std::abs(edge.offset[axis]));
      }
    }
  }

  void place_sites(std::vector<Position> its_positions) {
    positions = std::move(its_positions);
    if (description.sites.empty()) description.sites = positions;
    if (description.vectors.empty()) {
      description.vectors = isotropic_vectors(description.dimension, description.edges, positions);
    }
  }
};

struct UnitCell::Shape {
  std::string plain_name;
  Coordinates aspect;
  std::string name = {};
  std::string id = {};
  int step_of_L = 1;
  int smallest_L = 1;
  int largest_L = 0;
};

UnitCell::UnitCell(std::shared_ptr<const Graph> graph, std::string name, const Coordinates& aspect)
    : graph_(std::move(graph)) {
  set_shape(std::move(name), aspect);
}

UnitCell::UnitCell(CellDescription description, const std::vector<std::string>& labels) {
  const std::vector<Edge> listed =
      std::exchange(description.edges, checked_edges(description, labels));
  std::vector<Links> links = links_of_edges(description.edges);
  const auto graph = std::make_shared<Graph>(std::move(description), std::move(links), Tiling{});
  graph->id = graph_id(graph->description);
  const std::optional<Coordinates> period =
      period_of_flips(graph->description.edges, static_cast<int>(graph->links.size()));
  if (period) graph->period_of_flips = *period;
  graph_ = graph;
  set_shape(graph->description.name, {1, 1, 1});
  if (smallest_L() > largest_L()) {
    throw InvalidCell(
        "the edges reach so far that no torus of this cell fits in the limit of 2^31 array "
        "entries. Choose a cell with shorter offsets.");
  }
  graph->place_sites(barycentric_positions(graph->links));
  if (period) return;

  const Frustration frustration = frustration_of(graph->description, graph->links, labels);
  const auto blamed = std::ranges::find_if(listed, [&](const Edge& edge) {
    return edge == frustration.edge || reversed(edge) == frustration.edge;
  });
  if (blamed == listed.end()) throw InvalidCell(frustration.message);
  throw InvalidCell(frustration.message, static_cast<std::size_t>(blamed - listed.begin()));
}

UnitCell UnitCell::classic(CellDescription description, std::vector<Links> links, Tiling tiling) {
  description.edges = sorted_edges(links);
  const auto graph = std::make_shared<Graph>(std::move(description), std::move(links), tiling);
  graph->id = graph->description.name;
  graph->is_classic = true;
  graph->place_sites(graph->description.sites);
  return {graph, graph->description.name, {1, 1, 1}};
}

void UnitCell::set_shape(std::string name, const Coordinates& aspect) {
  const auto shape = std::make_shared<Shape>(Shape{std::move(name), aspect});
  shape_ = shape;
  const std::string ending =
      aspect == Coordinates{1, 1, 1}
          ? ""
          : fmt::format(":{}", fmt::join(aspect.begin(), aspect.begin() + dimension(), "x"));
  shape->name = shape->plain_name + ending;
  shape->id = graph_->id + ending;

  int& step = shape->step_of_L;
  for (int axis = 0; axis < dimension(); ++axis) {
    const int period = graph_->period_of_flips[axis];
    step = std::lcm(step, tiling().span[axis] * period / std::gcd(period, aspect[axis]));
  }
  const int least = is_classic() ? 1 : smallest_simple_torus(graph_->links, aspect);
  shape->smallest_L = (least + step - 1) / step * step;
  while (torus_fits(*this, shape->largest_L + step)) shape->largest_L += step;
}

UnitCell UnitCell::renamed(std::string name) const { return {graph_, printable(name), aspect()}; }

UnitCell UnitCell::with_aspect(Coordinates aspect) const {
  if (dimension() == 2 && aspect[2] == 0) aspect[2] = 1;
  if (aspect == shape_->aspect) return *this;
  if (dimension() == 2 && aspect[2] != 1) {
    throw InputError(
        fmt::format("{} is planar, so its aspect has two numbers.", shape_->plain_name));
  }
  if (std::ranges::min(aspect) < 1 || std::ranges::max(aspect) > max_aspect) {
    throw InputError(fmt::format("an aspect has {} whole numbers, from 1 to the limit of {}.",
                                 dimension(), max_aspect));
  }
  UnitCell cell(graph_, shape_->plain_name, aspect);
  if (cell.smallest_L() <= cell.largest_L()) return cell;
  throw InputError(fmt::format(
      "even the smallest torus of {} is beyond the limits on its size. Lower the aspect.",
      cell.name()));
}

const std::string& UnitCell::name() const { return shape_->name; }
const std::string& UnitCell::id() const { return shape_->id; }
bool UnitCell::is_classic() const { return graph_->is_classic; }
int UnitCell::dimension() const { return graph_->description.dimension; }
int UnitCell::sites() const { return static_cast<int>(graph_->links.size()); }
const Link& UnitCell::link(int site, Leg leg) const { return graph_->links[site][leg]; }
const Links& UnitCell::links(int site) const { return graph_->links[site]; }
unsigned UnitCell::degree(int site) const { return static_cast<unsigned>(links(site).size()); }
unsigned UnitCell::largest_degree() const { return graph_->largest_degree; }
double UnitCell::mean_degree() const {
  return 2 * static_cast<double>(description().edges.size()) / sites();
}
bool UnitCell::is_trivalent() const { return largest_degree() == 3 && mean_degree() == 3; }
const Coordinates& UnitCell::reach() const { return graph_->reach; }
const std::vector<Position>& UnitCell::positions() const { return graph_->positions; }
const CellDescription& UnitCell::description() const { return graph_->description; }
bool UnitCell::has_equal_couplings() const { return graph_->has_equal_couplings; }
double UnitCell::strongest_coupling() const { return graph_->strongest_coupling; }
double UnitCell::temperature_scale() const { return graph_->temperature_scale; }
bool UnitCell::is_staggered() const { return graph_->is_staggered; }
const Coordinates& UnitCell::aspect() const { return shape_->aspect; }
const Tiling& UnitCell::tiling() const { return graph_->tiling; }
int UnitCell::smallest_L() const { return shape_->smallest_L; }
int UnitCell::step_of_L() const { return shape_->step_of_L; }
int UnitCell::largest_L() const { return shape_->largest_L; }

Coordinates UnitCell::extent(int L) const {
  Coordinates cells = {1, 1, 1};
  for (int axis = 0; axis < dimension(); ++axis) {
    cells[axis] = aspect()[axis] * (L / tiling().span[axis]);
  }
  return cells;
}

double UnitCell::torus_sites(int L) const {
  const Coordinates cells = extent(L);
  return static_cast<double>(sites()) * cells[0] * cells[1] * cells[2];
}

}  // namespace loopworm
