#include "lattice/ring_basis.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <map>
#include <set>
#include <utility>

namespace loopworm {
namespace {

struct RootedRing {
  unsigned kind;
  Ring legs;
};

/// The span of some loop configurations, in echelon form.
class CycleSpan {
 public:
  explicit CycleSpan(const Lattice& lattice) : lattice_(lattice) {}

  [[nodiscard]] std::size_t rank() const { return by_last_edge_.size(); }

  /// Adds the ring at every cell. False if it added nothing.
  bool add_translates(const RootedRing& ring) {
    if (!add(edges_of(ring, {}))) return false;
    lattice_.for_each_cell([&](const Coordinates& cell) { add(edges_of(ring, cell)); });
    return true;
  }

 private:
  using Edges = std::vector<std::uint64_t>;

  /// Sorted. An edge that the ring passes twice drops out.
  [[nodiscard]] Edges edges_of(const RootedRing& ring, const Coordinates& cell) const {
    std::set<std::uint64_t> edges;
    Site site = lattice_.site_in(cell, ring.kind);
    for (const Leg leg : ring.legs) {
      const Site next = lattice_.neighbor(site, leg);
      const std::uint64_t edge = std::uint64_t{std::max(site, next)} << 32U | std::min(site, next);
      if (!edges.insert(edge).second) edges.erase(edge);
      site = next;
    }
    return {edges.begin(), edges.end()};
  }

  bool add(Edges edges) {
    for (Edges reduced; !edges.empty(); std::swap(edges, reduced)) {
      const auto pivot = by_last_edge_.find(edges.back());
      if (pivot == by_last_edge_.end()) {
        by_last_edge_.emplace(edges.back(), edges);
        return true;
      }
      reduced.clear();
      std::set_symmetric_difference(edges.begin(), edges.end(), pivot->second.begin(),
                                    pivot->second.end(), std::back_inserter(reduced));
    }
    return false;
  }

  const Lattice& lattice_;
  std::map<std::uint64_t, Edges> by_last_edge_;
};

/// A breadth-first tree from a site of cell 0, on a torus of `copies` boxes along each axis. Every
/// other edge closes a ring.
class SearchTree {
 public:
  SearchTree(const Lattice& lattice, int copies, unsigned root)
      : lattice_(lattice), copies_(copies), nodes_{{{root, {}}}}, numbers_{{nodes_[0].place, 0}} {}

  /// Adds the rings of up to `longest` steps through the root, and shorter ones beside it.
  void collect_rings(std::size_t longest, std::vector<RootedRing>& rings) {
    for (std::size_t from = 0; from < nodes_.size() && 2 * nodes_[from].depth < longest; ++from) {
      for (Leg leg = 0; leg < 3; ++leg) {
        if (from > 0 && leg == nodes_[from].up) continue;
        const Leg arrival = lattice_.arrival(nodes_[from].place.first, leg);
        const auto [entry, is_new] = numbers_.emplace(beyond(from, leg), nodes_.size());
        if (is_new) {
          nodes_.push_back({entry->first, from, leg, arrival, nodes_[from].depth + 1});
        } else if (entry->second > from) {
          rings.push_back(ring_across(from, leg, entry->second));
        }
      }
    }
  }

 private:
  using Place = std::pair<unsigned, Coordinates>;
  struct Node {
    Place place;
    std::size_t parent = 0;
    Leg down = 0;  ///< From the parent,
    Leg up = 0;    ///< and back to it.
    std::size_t depth = 0;
  };

  [[nodiscard]] Place beyond(std::size_t node, Leg leg) const {
    const auto& [kind, cell] = nodes_[node].place;
    const Link& link = lattice_.cell().link(static_cast<int>(kind), leg);
    Place place = {static_cast<unsigned>(link.site), {}};
    for (int axis = 0; axis < lattice_.dimension(); ++axis) {
      const int period = copies_ * lattice_.extent()[axis];
      place.second[axis] = ((cell[axis] + link.offset[axis]) % period + period) % period;
    }
    return place;
  }

  [[nodiscard]] RootedRing ring_across(std::size_t from, Leg leg, std::size_t to) const {
    Ring outward;
    Ring homeward = {leg};
    while (from != to) {
      if (from > to) {
        outward.push_back(nodes_[from].down);
        from = nodes_[from].parent;
      } else {
        homeward.push_back(nodes_[to].up);
        to = nodes_[to].parent;
      }
    }
    homeward.insert(homeward.begin(), outward.rbegin(), outward.rend());
    return {nodes_[from].place.first, homeward};
  }

  const Lattice& lattice_;
  int copies_;
  std::vector<Node> nodes_;
  std::map<Place, std::size_t> numbers_;
};

void keep_independent(std::vector<RootedRing> rings, std::size_t rank, CycleSpan& span,
                      RingsByKind& kept) {
  std::stable_sort(rings.begin(), rings.end(), [](const RootedRing& a, const RootedRing& b) {
    return a.legs.size() < b.legs.size();
  });
  std::set<std::pair<unsigned, Ring>> tried;
  for (const RootedRing& ring : rings) {
    if (span.rank() == rank) return;
    if (!tried.emplace(ring.kind, ring.legs).second) continue;
    if (span.add_translates(ring)) kept[ring.kind].push_back(ring.legs);
  }
}

}  // namespace

RingMoves ring_basis(const Lattice& lattice) {
  RingMoves moves{RingsByKind(lattice.kinds()), RingsByKind(lattice.kinds())};
  CycleSpan span(lattice);
  const std::size_t full_rank = lattice.sites() / 2 + 1;
  const std::size_t even_rank = full_rank - static_cast<std::size_t>(lattice.dimension());
  // What closes on a torus of two boxes along each axis winds evenly around one box.
  for (std::size_t longest = 6; span.rank() < even_rank; longest += longest / 2) {
    std::vector<RootedRing> rings;
    for (unsigned kind = 0; kind < lattice.kinds(); ++kind) {
      SearchTree(lattice, 2, kind).collect_rings(longest, rings);
    }
    keep_independent(std::move(rings), even_rank, span, moves.local);
  }
  std::vector<RootedRing> rings;
  SearchTree(lattice, 1, 0).collect_rings(std::numeric_limits<std::size_t>::max(), rings);
  // The short ones are in the span, which their shifts show sooner than an elimination would.
  std::erase_if(rings, [&](const RootedRing& ring) {
    Shift shift;
    Site site = ring.kind;
    for (const Leg leg : ring.legs) {
      shift += lattice.shift(site, leg);
      site += lattice.step(site, leg);
    }
    return shift == Shift{};
  });
  keep_independent(std::move(rings), full_rank, span, moves.winding);
  return moves;
}

}  // namespace loopworm
