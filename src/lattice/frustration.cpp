#include "lattice/frustration.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "lattice/bond_classes.hpp"
#include "lattice/cell_graph.hpp"
#include "lattice/connectivity.hpp"
#include "lattice/signs.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

/// A site of the infinite lattice, and its cell.
using SiteImage = std::pair<int, Coordinates>;

const Edge& edge_between(const CellDescription& cell, const SiteImage& a, const SiteImage& b) {
  Edge edge{a.first, b.first};
  for (int axis = 0; axis < 3; ++axis) edge.offset[axis] = b.second[axis] - a.second[axis];
  return *std::lower_bound(cell.edges.begin(), cell.edges.end(),
                           std::min(edge, reversed(edge), edge_precedes), edge_precedes);
}

/// A breadth-first search flips the spins as it goes, until it meets one that it flipped otherwise.
/// The two paths there make the ring. Empty if that takes millions of steps.
std::vector<SiteImage> odd_ring(const CellDescription& cell, const std::vector<Links>& links,
                                int start) {
  struct Visit {
    SiteImage image;
    std::size_t parent;
    bool is_flipped;
  };
  std::vector<Visit> visits = {{{start, {}}, 0, false}};
  std::map<SiteImage, std::size_t> numbers = {{visits[0].image, 0}};
  for (std::size_t near = 0, steps = 0; steps < 2'000'000; ++near) {
    const Visit here = visits[near];
    steps += links[here.image.first].size();
    for (const Link& link : links[here.image.first]) {
      const SiteImage image = {link.site, shifted(here.image.second, link.offset)};
      const bool is_flipped =
          here.is_flipped != (edge_between(cell, here.image, image).coupling < 0);
      const auto [entry, is_new] = numbers.emplace(image, visits.size());
      if (is_new) visits.push_back({image, near, is_flipped});
      std::size_t far = entry->second;
      if (visits[far].is_flipped == is_flipped) continue;

      std::vector<SiteImage> ring;
      std::vector<SiteImage> homeward;
      while (near != far) {
        std::size_t& later = near > far ? near : far;
        (near > far ? ring : homeward).push_back(visits[later].image);
        later = visits[later].parent;
      }
      ring.push_back(visits[near].image);
      std::reverse(ring.begin(), ring.end());
      ring.insert(ring.end(), homeward.begin(), homeward.end());
      return ring;
    }
  }
  return {};
}

/// A second search, from where the first ring closed, may find a shorter one.
std::vector<SiteImage> short_odd_ring(const CellDescription& cell,
                                      const std::vector<Links>& links) {
  const auto sites = static_cast<int>(links.size());
  std::vector<SiteImage> ring = odd_ring(cell, links, site_near_frustration(cell.edges, sites));
  if (ring.size() <= 3) return ring;
  std::vector<SiteImage> other = odd_ring(cell, links, ring[ring.size() / 2].first);
  return !other.empty() && other.size() < ring.size() ? other : ring;
}

std::string ring_name(const std::vector<SiteImage>& ring, int dimension,
                      const std::vector<std::string>& labels) {
  if (ring.empty()) return "a ring";
  constexpr std::size_t most_named = 12;
  std::string name = fmt::format("the ring of {} edges through ", ring.size());
  for (std::size_t i = 0; i < std::min(ring.size(), most_named); ++i) {
    if (i > 0) name += i + 1 == ring.size() ? " and " : ", ";
    name += site_name(ring[i].first, labels) + " at " + offset_name(ring[i].second, dimension);
  }
  return ring.size() > most_named ? name + " and so on" : name;
}

double sum_of_sizes(std::span<const Edge> edges) {
  double sum = 0;
  for (const Edge& edge : edges) sum += std::abs(edge.coupling);
  return sum;
}

std::string advice_on_shells(const CellDescription& cell, int sites) {
  const std::vector<BondShell> shells = bond_shells(cell);
  std::vector<Edge> by_length;
  std::vector<std::size_t> ends;
  for (const BondShell& shell : shells) {
    by_length.insert(by_length.end(), shell.edges.begin(), shell.edges.end());
    ends.push_back(by_length.size());
  }
  const std::span<const Edge> edges = by_length;
  const auto is_free = [&](std::size_t end) {
    return period_of_flips(edges.first(end), sites).has_value();
  };
  const auto kept = static_cast<std::size_t>(
      std::partition_point(ends.begin(), ends.end(), is_free) - ends.begin());
  if (kept == 0) return "Even the nearest shell of neighbours is frustrated.";

  const std::size_t end = ends[kept - 1];
  std::vector<Links> links = links_of_edges(edges.first(end));
  links.resize(sites);
  if (!connectivity_of(links, cell.dimension).is_connected()) {
    return "So are the fewest shells of neighbours that make a connected lattice.";
  }
  return fmt::format(
      "The nearest {} of neighbours, up to the length {:.4g}, would be free of it. Leaving out the "
      "{} drops {:.3g}% of the sum of |J|.",
      kept == 1 ? "shell" : counted(kept, "shell"), shells[kept - 1].length,
      counted(edges.size() - end, "longer bond"),
      100 * sum_of_sizes(edges.subspan(end)) / sum_of_sizes(edges));
}

}  // namespace

Frustration frustration_of(const CellDescription& cell, const std::vector<Links>& links,
                           const std::vector<std::string>& labels) {
  const std::vector<SiteImage> ring = short_odd_ring(cell, links);
  Frustration result{
      fmt::format("the couplings are frustrated: {} has an odd number of negative J. No flips of "
                  "spins make every J positive, so the model has no positive weights. {}",
                  ring_name(ring, cell.dimension, labels),
                  advice_on_shells(cell, static_cast<int>(links.size()))),
      {}};
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Edge& edge = edge_between(cell, ring[i], ring[(i + 1) % ring.size()]);
    if (edge.coupling < 0 && (!result.edge || edge.coupling > result.edge->coupling)) {
      result.edge = edge;
    }
  }
  return result;
}

}  // namespace loopworm
