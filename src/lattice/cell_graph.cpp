#include "lattice/cell_graph.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "lattice/connectivity.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

bool link_precedes(const Link& a, const Link& b) {
  return std::tie(a.site, a.offset) < std::tie(b.site, b.offset);
}

class GraphChecker {
 public:
  GraphChecker(const CellDescription& description, const std::vector<std::string>& labels)
      : dimension_(description.dimension), edges_(description.edges), labels_(labels) {}

  std::vector<Edge> edges() {
    if (edges_.empty()) throw InvalidCell("there are no edges. List those of one cell.");
    if (dimension_ != 2 && dimension_ != 3) {
      throw InvalidCell(fmt::format("a lattice has 2 or 3 dimensions, not {}.", dimension_));
    }
    for (std::size_t i = 0; i < edges_.size(); ++i) check_edge(i);
    std::vector<Edge> bonds;
    for (const std::size_t i : distinct_edges()) {
      const Edge& edge = edges_[i];
      for (const int site : {edge.from, edge.to}) attach(site, i);
      if (edge.coupling == 0) continue;
      if (std::ssize(bonds) == max_cell_edges) {
        throw InvalidCell(
            fmt::format("there are more edges than the limit of {} a cell.", max_cell_edges), i);
      }
      bonds.push_back(std::min(edge, reversed(edge), edge_precedes));
    }
    check_every_site_has_edges();
    std::sort(bonds.begin(), bonds.end(), edge_precedes);
    check_connected(bonds);
    return bonds;
  }

 private:
  struct SiteEdges {
    unsigned degree = 0;
    std::optional<std::size_t> first;  ///< The position of an edge, even if its J is 0.
  };

  [[nodiscard]] std::string name_of(int site) const { return site_name(site, labels_); }

  [[nodiscard]] std::string name_of(const Edge& edge) const {
    return edge_name(edge, dimension_, labels_);
  }

  void check_edge(std::size_t position) const {
    const Edge& edge = edges_[position];
    if (std::min(edge.from, edge.to) < 0) {
      throw InvalidCell("a site's number is negative. Sites count from 0.", position);
    }
    if (const int last = std::max(edge.from, edge.to); last >= max_cell_sites) {
      throw InvalidCell(
          labels_.empty()
              ? fmt::format("site {} is beyond the limit of {} sites a cell.", last, max_cell_sites)
              : fmt::format("the cell has {} sites, beyond the limit of {} sites a "
                            "cell. Use a smaller cell: L repeats it.",
                            labels_.size(), max_cell_sites),
          position);
    }
    for (const int cells : edge.offset) {
      if (cells >= -max_edge_offset && cells <= max_edge_offset) continue;
      throw InvalidCell(fmt::format("an offset is beyond the limit of {} cells.", max_edge_offset),
                        position);
    }
    if (dimension_ == 2 && edge.offset[2] != 0) {
      throw InvalidCell("an offset has three entries in two dimensions.", position);
    }
    if (edge.from == edge.to && edge.offset == Coordinates{}) {
      throw InvalidCell(
          "an edge joins " + name_of(edge.from) + " to itself. Give it an offset, or another site.",
          position);
    }
    const double size = std::abs(edge.coupling);
    if (size == 0 || (size >= 1 / max_coupling && size <= max_coupling)) return;
    throw InvalidCell(fmt::format("{} has J = {}. A coupling is 0, or a number whose size lies "
                                  "within the limits of {} and {}.",
                                  name_of(edge), edge.coupling, 1 / max_coupling, max_coupling),
                      position);
  }

  /// The positions of the edges, without those that repeat an earlier one from its other end.
  [[nodiscard]] std::vector<std::size_t> distinct_edges() const {
    std::map<Edge, double, decltype(&edge_precedes)> couplings(edge_precedes);
    std::vector<std::size_t> firsts;
    std::vector<std::size_t> repeats;
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      const Edge& edge = edges_[i];
      if (!couplings.emplace(edge, edge.coupling).second) {
        throw InvalidCell(name_of(edge) +
                              " is listed twice. Two edges between the same sites need different "
                              "offsets.",
                          i);
      }
      const auto back = couplings.find(reversed(edge));
      (back != couplings.end() ? repeats : firsts).push_back(i);
      if (back == couplings.end() || back->second == edge.coupling) continue;
      throw InvalidCell(fmt::format("{} has J = {}, but J = {} from its other end. A bond has one "
                                    "coupling.",
                                    name_of(edge), edge.coupling, back->second),
                        i);
    }
    if (repeats.empty() || repeats.size() == firsts.size()) return firsts;

    // The rarer way of listing is taken for the mistake.
    const std::string remedy = " List every edge once, or every edge from both ends.";
    if (2 * repeats.size() <= firsts.size()) {
      throw InvalidCell(name_of(edges_[repeats[0]]) + " is listed from both ends." + remedy,
                        repeats[0]);
    }
    const std::size_t single = *std::find_if(firsts.begin(), firsts.end(), [&](std::size_t i) {
      return !couplings.contains(reversed(edges_[i]));
    });
    throw InvalidCell(name_of(edges_[single]) +
                          " is listed from one end, but most are listed from both ends." + remedy,
                      single);
  }

  void attach(int site, std::size_t position) {
    sites_.resize(std::max<std::size_t>(sites_.size(), site + 1));
    SiteEdges& own = sites_[site];
    if (!own.first) own.first = position;
    if (edges_[position].coupling == 0 || ++own.degree <= max_degree) return;
    throw InvalidCell(fmt::format("{} has more edges than the limit of {} a site. Leave out the "
                                  "weakest bonds.",
                                  name_of(site), max_degree),
                      position);
  }

  void check_every_site_has_edges() const {
    for (int site = 0; site < std::ssize(sites_); ++site) {
      const auto& [degree, first] = sites_[site];
      if (degree > 0) continue;
      if (first) {
        throw InvalidCell(
            "every edge of " + name_of(site) + " has J = 0. Give one a coupling, or drop the site.",
            first);
      }
      throw InvalidCell(name_of(site) + " has no edges. Number the sites from 0, without gaps.",
                        sites_.back().first);
    }
  }

  void check_connected(const std::vector<Edge>& bonds) const {
    const auto [unreached, copies] = connectivity_of(links_of_edges(bonds), dimension_);
    const std::string start =
        std::ranges::any_of(edges_, [](const Edge& edge) { return edge.coupling == 0; })
            ? "without its edges of J = 0 the graph falls apart"
            : "the graph falls apart";
    if (unreached) {
      throw InvalidCell(fmt::format("{}: no path leads from {} to {}. A lattice must be connected.",
                                    start, name_of(0), name_of(*unreached)),
                        sites_[*unreached].first);
    }
    if (copies == 0) {
      throw InvalidCell(fmt::format(
          "{}: no connected piece extends in all {} dimensions. Check the offsets{}", start,
          dimension_, dimension_ == 3 ? "; those of a plane lattice have two entries." : "."));
    }
    if (copies > 1) {
      throw InvalidCell(
          fmt::format("{} into {} copies that interpenetrate, since no path leads from a site to "
                      "some of its images. Check the offsets.",
                      start, copies));
    }
  }

  int dimension_;
  const std::vector<Edge>& edges_;
  const std::vector<std::string>& labels_;
  std::vector<SiteEdges> sites_;
};

}  // namespace

Coordinates shifted(const Coordinates& cell, const Coordinates& offset) {
  return {cell[0] + offset[0], cell[1] + offset[1], cell[2] + offset[2]};
}

Edge reversed(const Edge& edge) {
  return {edge.to, edge.from, {-edge.offset[0], -edge.offset[1], -edge.offset[2]}, edge.coupling};
}

bool edge_precedes(const Edge& a, const Edge& b) {
  return std::tie(a.from, a.to, a.offset) < std::tie(b.from, b.to, b.offset);
}

std::vector<Edge> checked_edges(const CellDescription& description,
                                const std::vector<std::string>& labels) {
  return GraphChecker(description, labels).edges();
}

std::vector<Edge> sorted_edges(const std::vector<Links>& links) {
  std::vector<Edge> edges;
  for (int site = 0; site < std::ssize(links); ++site) {
    for (const Link& link : links[site]) {
      const Edge edge{site, link.site, link.offset};
      if (edge_precedes(edge, reversed(edge))) edges.push_back(edge);
    }
  }
  std::sort(edges.begin(), edges.end(), edge_precedes);
  return edges;
}

std::vector<Links> links_of_edges(std::span<const Edge> edges) {
  const double strongest = strongest_of(edges);
  std::vector<Links> links;
  for (const Edge& edge : edges) {
    for (const Edge& end : {edge, reversed(edge)}) {
      links.resize(std::max<std::size_t>(links.size(), end.from + 1));
      links[end.from].push_back({end.to, end.offset, 0, std::abs(end.coupling) / strongest});
    }
  }
  for (Links& legs : links) std::sort(legs.begin(), legs.end(), link_precedes);
  for (int site = 0; site < std::ssize(links); ++site) {
    for (Link& link : links[site]) {
      const Links& far = links[link.site];
      const Link back{site, reversed({site, link.site, link.offset}).offset};
      link.arrival = static_cast<Leg>(
          std::lower_bound(far.begin(), far.end(), back, link_precedes) - far.begin());
    }
  }
  return links;
}

double strongest_of(std::span<const Edge> edges) {
  double strongest = 0;
  for (const Edge& edge : edges) strongest = std::max(strongest, std::abs(edge.coupling));
  return strongest;
}

std::string site_name(int site, const std::vector<std::string>& labels) {
  return "site " + (labels.empty() ? std::to_string(site) : excerpt(labels.at(site)));
}

std::string edge_name(const Edge& edge, int dimension, const std::vector<std::string>& labels) {
  return fmt::format("the edge from {} to {} at {}", site_name(edge.from, labels),
                     site_name(edge.to, labels), offset_name(edge.offset, dimension));
}

std::string offset_name(const Coordinates& offset, int dimension) {
  return fmt::format("({})", fmt::join(offset.begin(), offset.begin() + dimension, ", "));
}

}  // namespace loopworm
