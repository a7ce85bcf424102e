#include "lattice/cell_graph.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

struct EdgeOrder {
  bool operator()(const Edge& a, const Edge& b) const {
    return std::tie(a.from, a.to, a.offset) < std::tie(b.from, b.to, b.offset);
  }
};

/// Below 2^63 for cycles, whose offsets are under 2 max_cell_sites max_edge_offset.
std::int64_t spanned_volume(const Coordinates& a, const Coordinates& b, const Coordinates& c) {
  std::int64_t volume = 0;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    volume += a[i] * (std::int64_t{b[j]} * c[k] - std::int64_t{b[k]} * c[j]);
  }
  return volume;
}

/// The index in Z^3 of the group that the offsets generate, which is the greatest common divisor
/// of their determinants. 0 stands for infinity.
std::int64_t subgroup_index(const std::vector<Coordinates>& offsets) {
  std::int64_t index = 0;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      for (std::size_t k = 0; k < j; ++k) {
        const std::int64_t volume = spanned_volume(offsets[i], offsets[j], offsets[k]);
        if (index == 0 || volume % index != 0) index = std::gcd(index, volume);
        if (index == 1) return 1;
      }
    }
  }
  return index;
}

class GraphChecker {
 public:
  GraphChecker(const CellDescription& description, const std::vector<std::string>& labels)
      : dimension_(description.dimension), edges_(description.edges), labels_(labels) {}

  std::vector<Links> links() {
    if (edges_.empty()) throw InvalidCell("there are no edges. List those of one cell.");
    if (dimension_ != 2 && dimension_ != 3) {
      throw InvalidCell("a lattice has 2 or 3 dimensions, not " + std::to_string(dimension_) + ".");
    }
    for (std::size_t i = 0; i < edges_.size(); ++i) check_edge(i);
    for (const std::size_t i : distinct_edges()) {
      attach(edges_[i], i);
      attach(reversed(edges_[i]), i);
    }
    check_degrees();
    std::vector<Links> result = numbered_legs();
    check_connected(result);
    return result;
  }

 private:
  /// An edge as one of its sites sees it, and its position in the list.
  struct End {
    Edge edge;
    std::size_t position;
  };

  [[nodiscard]] std::string site_name(int site) const {
    return "site " + (labels_.empty() ? std::to_string(site) : excerpt(labels_.at(site)));
  }

  [[nodiscard]] std::string edge_name(const Edge& edge) const {
    std::string name = "the edge from " + site_name(edge.from) + " to " + site_name(edge.to);
    for (int axis = 0; axis < dimension_; ++axis) {
      name += (axis == 0 ? " at (" : ", ") + std::to_string(edge.offset[axis]);
    }
    return name + ")";
  }

  void check_edge(std::size_t position) const {
    const Edge& edge = edges_[position];
    if (std::min(edge.from, edge.to) < 0) {
      throw InvalidCell("a site's number is negative. Sites count from 0.", position);
    }
    if (const int last = std::max(edge.from, edge.to); last >= max_cell_sites) {
      throw InvalidCell(site_name(last) + " is beyond the limit of " +
                            std::to_string(max_cell_sites) + " sites a cell.",
                        position);
    }
    for (const int cells : edge.offset) {
      if (cells >= -max_edge_offset && cells <= max_edge_offset) continue;
      throw InvalidCell(
          "an offset is beyond the limit of " + std::to_string(max_edge_offset) + " cells.",
          position);
    }
    if (dimension_ == 2 && edge.offset[2] != 0) {
      throw InvalidCell("an offset has three entries in two dimensions.", position);
    }
    if (edge == reversed(edge)) {
      throw InvalidCell("an edge joins " + site_name(edge.from) +
                            " to itself. Give it an offset, or another site.",
                        position);
    }
  }

  /// The positions of the edges, without those that repeat an earlier one from its other end.
  [[nodiscard]] std::vector<std::size_t> distinct_edges() const {
    std::set<Edge, EdgeOrder> seen;
    std::vector<std::size_t> firsts;
    std::vector<std::size_t> repeats;
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (!seen.insert(edges_[i]).second) {
        throw InvalidCell(edge_name(edges_[i]) +
                              " is listed twice. Two edges between the same sites need different "
                              "offsets.",
                          i);
      }
      (seen.contains(reversed(edges_[i])) ? repeats : firsts).push_back(i);
    }
    if (repeats.empty() || repeats.size() == firsts.size()) return firsts;

    // The rarer way of listing is taken for the mistake.
    const std::string remedy = " List every edge once, or every edge from both ends.";
    if (2 * repeats.size() <= firsts.size()) {
      throw InvalidCell(edge_name(edges_[repeats[0]]) + " is listed from both ends." + remedy,
                        repeats[0]);
    }
    const std::size_t single = *std::find_if(firsts.begin(), firsts.end(), [&](std::size_t i) {
      return !seen.contains(reversed(edges_[i]));
    });
    throw InvalidCell(edge_name(edges_[single]) +
                          " is listed from one end, but most are listed from both ends." + remedy,
                      single);
  }

  void attach(const Edge& edge, std::size_t position) {
    ends_.resize(std::max<std::size_t>(ends_.size(), edge.from + 1));
    ends_[edge.from].push_back({edge, position});
  }

  void check_degrees() const {
    const auto refuse = [&](int site, std::size_t blamed) {
      const std::vector<End>& ends = ends_[site];
      const bool has_loop = std::any_of(ends.begin(), ends.end(),
                                        [&](const End& end) { return end.edge.to == site; });
      throw InvalidCell(site_name(site) + " has " + counted(ends.size(), "edge") +
                            (has_loop ? ", as an edge to its own image counts twice" : "") +
                            ". Every site needs 3.",
                        ends[blamed].position);
    };
    // A mistyped number gives one site too many and another too few. The former shows the line.
    for (int site = 0; site < std::ssize(ends_); ++site) {
      if (ends_[site].size() > 3) refuse(site, 3);
    }
    for (int site = 0; site < std::ssize(ends_); ++site) {
      if (!ends_[site].empty() && ends_[site].size() < 3) refuse(site, ends_[site].size() - 1);
    }
    for (int site = 0; site < std::ssize(ends_); ++site) {
      if (!ends_[site].empty()) continue;
      throw InvalidCell(site_name(site) + " has no edges. Number the sites from 0, without gaps.",
                        ends_.back().front().position);
    }
  }

  [[nodiscard]] std::vector<Links> numbered_legs() const {
    std::map<Edge, Leg, EdgeOrder> legs;
    for (const std::vector<End>& ends : ends_) {
      for (const End& end : ends) legs[end.edge] = 0;
    }
    Leg count = 0;
    for (auto& entry : legs) entry.second = count++ % 3;
    std::vector<Links> links(ends_.size());
    for (const auto& [edge, leg] : legs) {
      links[edge.from][leg] = {edge.to, edge.offset, legs.at(reversed(edge))};
    }
    return links;
  }

  /// A spanning tree puts each site into a cell. Every other edge closes a path from site 0 to one
  /// of its images, and these paths must combine to reach all of them.
  void check_connected(const std::vector<Links>& links) const {
    std::vector<std::optional<Coordinates>> cells(links.size());
    cells[0] = Coordinates{};
    std::set<Coordinates> images;
    std::vector<int> queue = {0};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int site = queue[next];
      for (const Link& link : links[site]) {
        Coordinates cell = shifted(*cells[site], link.offset);
        if (!cells[link.site]) {
          cells[link.site] = cell;
          queue.push_back(link.site);
        }
        for (int axis = 0; axis < 3; ++axis) cell[axis] -= (*cells[link.site])[axis];
        if (cell > Coordinates{}) images.insert(cell);
      }
    }
    for (int site = 0; site < std::ssize(links); ++site) {
      if (cells[site]) continue;
      throw InvalidCell("the graph falls apart: no path leads from " + site_name(0) + " to " +
                            site_name(site) + ". A lattice must be connected.",
                        ends_[site].front().position);
    }

    std::vector<Coordinates> offsets(images.begin(), images.end());
    if (dimension_ == 2) offsets.insert(offsets.begin(), {0, 0, 1});
    const std::int64_t copies = subgroup_index(offsets);
    if (copies == 0) {
      throw InvalidCell("the graph falls apart: no connected piece extends in all " +
                        std::to_string(dimension_) + " dimensions. Check the offsets" +
                        (dimension_ == 3 ? "; those of a plane lattice have two entries." : "."));
    }
    if (copies > 1) {
      throw InvalidCell("the graph falls apart into " + std::to_string(copies) +
                        " copies that interpenetrate, since no path leads from a site to some of "
                        "its images. Check the offsets.");
    }
  }

  int dimension_;
  const std::vector<Edge>& edges_;
  const std::vector<std::string>& labels_;
  std::vector<std::vector<End>> ends_;
};

}  // namespace

Coordinates shifted(const Coordinates& cell, const Coordinates& offset) {
  return {cell[0] + offset[0], cell[1] + offset[1], cell[2] + offset[2]};
}

Edge reversed(const Edge& edge) {
  return {edge.to, edge.from, {-edge.offset[0], -edge.offset[1], -edge.offset[2]}};
}

std::vector<Links> checked_links(const CellDescription& description,
                                 const std::vector<std::string>& labels) {
  return GraphChecker(description, labels).links();
}

std::vector<Edge> sorted_edges(const std::vector<Links>& links) {
  std::set<Edge, EdgeOrder> edges;
  for (int site = 0; site < std::ssize(links); ++site) {
    for (const Link& link : links[site]) {
      const Edge edge{site, link.site, link.offset};
      edges.insert(std::min(edge, reversed(edge), EdgeOrder{}));
    }
  }
  return {edges.begin(), edges.end()};
}

}  // namespace loopworm
