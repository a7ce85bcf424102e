#include "lattice/unit_cell.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "lattice/cell_graph.hpp"
#include "lattice/embedding.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// Hashes a text such as "2;0 1 -1 0;0 1 0 -1;0 1 0 0": the dimension, then the sorted edges.
std::string graph_id(const CellDescription& description) {
  std::string text = std::to_string(description.dimension);
  for (const Edge& edge : description.edges) {
    text += ';' + std::to_string(edge.from) + ' ' + std::to_string(edge.to);
    for (int axis = 0; axis < description.dimension; ++axis) {
      text += ' ' + std::to_string(edge.offset[axis]);
    }
  }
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

/// Two links of a site to images of one site coincide on the tori whose L divides the difference
/// of their offsets. That covers an edge to the site's own image, which makes two such links.
int smallest_simple_torus(const std::vector<Links>& links) {
  int largest_bad = 0;
  for (const Links& legs : links) {
    for (Leg leg = 0; leg < 3; ++leg) {
      const Link& a = legs[leg];
      const Link& b = legs[(leg + 1) % 3];
      if (a.site != b.site) continue;
      int divisor = 0;
      for (int axis = 0; axis < 3; ++axis) {
        divisor = std::gcd(divisor, a.offset[axis] - b.offset[axis]);
      }
      largest_bad = std::max(largest_bad, divisor);
    }
  }
  return largest_bad + 1;
}

}  // namespace

struct UnitCell::Data {
  CellDescription description;
  std::vector<Links> links;
  Tiling tiling;
  std::string id = {};
  bool is_classic = false;
  std::vector<Position> positions = {};
  Coordinates reach{};
  int step_of_L = 1;
  int smallest_L = 1;
  int largest_L = 0;

  Data(CellDescription given, std::vector<Links> its_links, Tiling its_tiling)
      : description(std::move(given)), links(std::move(its_links)), tiling(its_tiling) {
    const int dimension = description.dimension;
    description.name = printable(description.name);
    description.edges = sorted_edges(links);
    check_picture(description.vectors, dimension, dimension, "vectors", "dimension");
    check_picture(description.sites, links.size(), dimension, "sites", "site");
    if (!description.vectors.empty() && !are_independent(description.vectors)) {
      throw InvalidCell("the vectors span a flat cell. They must be linearly independent.",
                        std::string("vectors"));
    }

    if (tiling.block[0] == 0) tiling.block[0] = static_cast<int>(links.size());
    for (int axis = 0; axis < dimension; ++axis) {
      step_of_L = std::lcm(step_of_L, tiling.span[axis]);
      for (const Edge& edge : description.edges) {
        reach[axis] = std::max(reach[axis], std::abs(edge.offset[axis]));
      }
    }
    while (fits(largest_L + step_of_L)) largest_L += step_of_L;
  }

  [[nodiscard]] bool fits(int L) const {
    auto sites = static_cast<double>(links.size());
    auto entries = static_cast<double>(std::bit_ceil(links.size()));
    for (int axis = 0; axis < description.dimension; ++axis) {
      const int cells = L / tiling.span[axis];
      sites *= cells;
      entries *= cells + 2 * reach[axis] + 2;
    }
    return L <= 1024 && sites <= 0x1p30 && entries < 0x1p31;
  }

  void complete_pictures() {
    if (description.sites.empty()) description.sites = positions;
    if (description.vectors.empty()) {
      description.vectors = isotropic_vectors(description.dimension, description.edges, positions);
    }
  }
};

UnitCell::UnitCell(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

UnitCell::UnitCell(CellDescription description, const std::vector<std::string>& labels) {
  std::vector<Links> links = checked_links(description, labels);
  Data data(std::move(description), std::move(links), {});
  data.id = graph_id(data.description);
  data.smallest_L = smallest_simple_torus(data.links);
  if (data.smallest_L > data.largest_L) {
    throw InvalidCell(
        "the edges reach so far that no torus of this cell fits in the limit of 2^31 array "
        "entries. Choose a cell with shorter offsets.");
  }
  data.positions = barycentric_positions(data.links);
  data.complete_pictures();
  data_ = std::make_shared<const Data>(std::move(data));
}

UnitCell UnitCell::classic(CellDescription description, std::vector<Links> links, Tiling tiling) {
  Data data(std::move(description), std::move(links), tiling);
  data.id = data.description.name;
  data.is_classic = true;
  data.smallest_L = data.step_of_L;
  data.positions = data.description.sites;
  data.complete_pictures();
  return UnitCell(std::make_shared<const Data>(std::move(data)));
}

UnitCell UnitCell::renamed(std::string name) const {
  Data data = *data_;
  data.description.name = printable(name);
  return UnitCell(std::make_shared<const Data>(std::move(data)));
}

const std::string& UnitCell::name() const { return data_->description.name; }
const std::string& UnitCell::id() const { return data_->id; }
bool UnitCell::is_classic() const { return data_->is_classic; }
int UnitCell::dimension() const { return data_->description.dimension; }
int UnitCell::sites() const { return static_cast<int>(data_->links.size()); }
const Link& UnitCell::link(int site, Leg leg) const { return data_->links[site][leg]; }
const Coordinates& UnitCell::reach() const { return data_->reach; }
const std::vector<Position>& UnitCell::positions() const { return data_->positions; }
const CellDescription& UnitCell::description() const { return data_->description; }
const Tiling& UnitCell::tiling() const { return data_->tiling; }
int UnitCell::smallest_L() const { return data_->smallest_L; }
int UnitCell::step_of_L() const { return data_->step_of_L; }
int UnitCell::largest_L() const { return data_->largest_L; }

Coordinates UnitCell::extent(int L) const {
  Coordinates cells = {1, 1, 1};
  for (int axis = 0; axis < dimension(); ++axis) cells[axis] = L / tiling().span[axis];
  return cells;
}

double UnitCell::torus_sites(int L) const {
  const Coordinates cells = extent(L);
  return static_cast<double>(sites()) * cells[0] * cells[1] * cells[2];
}

}  // namespace loopworm
