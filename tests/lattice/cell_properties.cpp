#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <set>

#include "lattice/cell_graph.hpp"
#include "lattice/random_cells.hpp"
#include "lattice/shells.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

int drawn_below(std::size_t end) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, static_cast<int>(end)));
}

/// Each site's neighbours on a torus, straight from the edges.
std::vector<std::vector<int>> torus_neighbors(const CellDescription& cell, int sites, int L) {
  const int cells = cell.dimension == 2 ? L * L : L * L * L;
  std::vector<std::vector<int>> neighbors(static_cast<std::size_t>(cells) * sites);
  for (int here = 0; here < cells; ++here) {
    for (const Edge& edge : cell.edges) {
      int there = 0;
      for (int axis = 0, stride = 1; axis < cell.dimension; ++axis, stride *= L) {
        there += stride * ((here / stride + edge.offset[axis] % L + L) % L);
      }
      neighbors[here * sites + edge.from].push_back(there * sites + edge.to);
      neighbors[there * sites + edge.to].push_back(here * sites + edge.from);
    }
  }
  return neighbors;
}

bool is_connected_graph(const std::vector<std::vector<int>>& neighbors) {
  std::vector<bool> seen(neighbors.size());
  for (std::vector<int> stack = {0}; !stack.empty();) {
    const int site = stack.back();
    stack.pop_back();
    if (seen[site]) continue;
    seen[site] = true;
    stack.insert(stack.end(), neighbors[site].begin(), neighbors[site].end());
  }
  return std::find(seen.begin(), seen.end(), false) == seen.end();
}

bool is_simple_graph(const std::vector<std::vector<int>>& neighbors) {
  return std::all_of(neighbors.begin(), neighbors.end(), [](const std::vector<int>& own) {
    return std::set(own.begin(), own.end()).size() == own.size();
  });
}

/// Whether a walk of `steps` more steps, which never turns straight back, can end at `goal`.
// NOLINTNEXTLINE(misc-no-recursion)
bool can_close(const UnitCell& cell, const Link& at, int goal, int steps) {
  if (steps == 0) return at.site == goal && at.offset == Coordinates{};
  for (Leg leg = 0; leg < cell.degree(at.site); ++leg) {
    Link next = cell.link(at.site, leg);
    next.offset = shifted(at.offset, next.offset);
    if (leg != at.arrival && can_close(cell, next, goal, steps - 1)) return true;
  }
  return false;
}

RC_GTEST_PROP(RandomCell, LinksLeadBackAndSitesAreTheMeansOfTheirNeighbours, ()) {
  const UnitCell cell = *random_cells_of_any_kind(200, 3);
  for (int site = 0; site < cell.sites(); ++site) {
    Position pull{};
    for (Leg leg = 0; leg < cell.degree(site); ++leg) {
      const Link& link = cell.link(site, leg);
      const Link& back = cell.link(link.site, link.arrival);
      RC_ASSERT(back.site == site && back.arrival == leg && back.strength == link.strength);
      RC_ASSERT(shifted(link.offset, back.offset) == Coordinates{});
      for (int axis = 0; axis < 3; ++axis) {
        RC_ASSERT(std::abs(link.offset[axis]) <= cell.reach()[axis]);
        pull[axis] +=
            cell.positions()[link.site][axis] + link.offset[axis] - cell.positions()[site][axis];
      }
    }
    RC_ASSERT(std::hypot(pull[0], pull[1], pull[2]) < 1e-10);
  }
}

RC_GTEST_PROP(RandomCell, OrderAndDirectionOfTheEdgesChangeNothing, ()) {
  const UnitCell cell = *random_cells_of_any_kind();
  std::vector<Edge> edges;
  for (const Edge& edge : cell.description().edges) {
    edges.insert(edges.begin() + drawn_below(edges.size() + 1),
                 drawn_below(2) == 0 ? edge : reversed(edge));
  }
  const UnitCell other({cell.name(), cell.dimension(), edges});
  RC_ASSERT(other.id() == cell.id());
  RC_ASSERT(lattice_toml(other) == lattice_toml(cell));
}

RC_GTEST_PROP(RandomCell, SmallestLIsWhereToriBecomeSimpleForGood, ()) {
  const UnitCell cell = *random_cells_of_any_kind(6, 2);
  for (int L = std::max(1, cell.smallest_L() - 1); L <= 5; ++L) {
    RC_ASSERT(is_simple_graph(torus_neighbors(cell.description(), cell.sites(), L)) ==
              (L >= cell.smallest_L()));
  }
}

RC_GTEST_PROP(RandomCell, SmallestLWithAnAspectIsWhereToriBecomeSimpleForGood, ()) {
  const UnitCell plain = *random_cells_of_any_kind(6, 3);
  const UnitCell cell = plain.with_aspect({1 + drawn_below(3), 1 + drawn_below(3), 1});
  for (int L = std::max(1, cell.smallest_L() - 1); L <= 7; ++L) {
    const Coordinates extent = cell.extent(L);
    bool is_simple = true;
    for (int site = 0; site < cell.sites(); ++site) {
      std::set<std::pair<int, Coordinates>> neighbors = {{site, {}}};
      for (Link link : cell.links(site)) {
        for (int axis = 0; axis < 3; ++axis)
          link.offset[axis] = (link.offset[axis] + 3 * extent[axis]) % extent[axis];
        is_simple = neighbors.emplace(link.site, link.offset).second && is_simple;
      }
    }
    RC_ASSERT(is_simple == !cell.size_problem(L));
  }
}

// A lattice of k copies falls apart on the tori whose L shares a factor with k. For such small
// cells and offsets no k has only factors above 13.
RC_GTEST_PROP(RandomCell, IsAcceptedExactlyIfItsToriAreConnected, ()) {
  std::mt19937_64 random(drawn_below(1 << 30));
  const int sites = 2 + 2 * drawn_below(2);
  const CellDescription description = random_edges(random, 2, sites, 1);
  bool is_accepted = true;
  try {
    UnitCell{description};
  } catch (const InvalidCell& error) {
    is_accepted = false;
    RC_PRE(std::string_view(error.what()).starts_with("the graph falls apart"));
  }
  const std::array sizes = {2, 3, 5, 7, 11, 13};
  RC_ASSERT(is_accepted == std::all_of(sizes.begin(), sizes.end(), [&](int L) {
              return is_connected_graph(torus_neighbors(description, sites, L));
            }));
}

RC_GTEST_PROP(RandomCell, GirthIsTheShortestClosedWalk, ()) {
  const UnitCell cell = *random_cells_of_any_kind(8, 1);
  const auto has_closed_walk = [&](int steps) {
    for (int site = 0; site < cell.sites(); ++site) {
      if (can_close(cell, {site, {}, max_degree}, site, steps)) return true;
    }
    return false;
  };
  int steps = 1;
  while (!has_closed_walk(steps)) ++steps;
  RC_ASSERT(girth(cell) == steps);
}

std::string as_systre(const UnitCell& cell, bool is_archive) {
  std::string text = is_archive ? "key " + std::to_string(cell.dimension()) : "PERIODIC_GRAPH";
  for (const Edge& edge : cell.description().edges) {
    text += (is_archive ? " " : "\n") + std::to_string(edge.from + 1) + ' ' +
            std::to_string(edge.to + 1);
    for (int axis = 0; axis < cell.dimension(); ++axis) {
      text += ' ' + std::to_string(edge.offset[axis]);
    }
  }
  return text + "\nid net\nend\n";
}

RC_GTEST_PROP(RandomCell, ReadsBackFromEveryFormat, ()) {
  const UnitCell cell = *random_cells_of_any_kind(30, 3);
  RC_ASSERT(lattice_toml(read_lattice_bytes(lattice_toml(cell), "f")) == lattice_toml(cell));
  RC_ASSERT(read_lattice_bytes(lattice_toml(cell), "f") == cell);
  CellDescription graph = cell.description();
  for (Edge& edge : graph.edges) edge.coupling = 1;
  RC_ASSERT(read_lattice_bytes(as_systre(cell, false), "f") == UnitCell(graph));
  RC_ASSERT(read_lattice_bytes(as_systre(cell, true), "f", "net") == UnitCell(graph));
}

/// Any other exception fails the property.
void read_or_refuse_lattice(std::string_view bytes, std::string_view file, std::string_view entry) {
  try {
    LatticeRemarks remarks;
    const UnitCell cell = read_lattice_bytes(bytes, file, entry, &remarks);
    for (const std::string& remark : remarks) RC_ASSERT(printable(remark) == remark);
    RC_ASSERT(printable(cell.name()) == cell.name());
    RC_ASSERT(lattice_toml(read_lattice_bytes(lattice_toml(cell), "f")) == lattice_toml(cell));
  } catch (const InputError& error) {
    RC_ASSERT(printable(error.what()) == error.what());
  }
}

RC_GTEST_PROP(LatticeBytes, ArbitraryOnesNeverCrash,
              (const std::string& bytes, const std::string& file, const std::string& entry)) {
  read_or_refuse_lattice(bytes, file, entry);
  read_or_refuse_lattice(printable(bytes), file + ".cgd", "");
  read_or_refuse_lattice("edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]", file, "");
}

RC_GTEST_PROP(LatticeBytes, MutatedFilesNeverCrash, ()) {
  const UnitCell cell = *random_cells_of_any_kind(6, 1);
  const std::array<std::string, 3> files = {lattice_toml(cell), as_systre(cell, false),
                                            as_systre(cell, true) + as_systre(cell, false)};
  const std::vector<std::string> pieces = {
      "[",      "]",     ",",           "\"",      "'''",     "\"\"\"",    "\\",
      "\\u",    "\\ ",   "#",           "=",       "\n",      "\r",        " ",
      "-",      "0",     "1",           "64",      "999",     "1e308",     "-2147483648",
      "nan",    "\xff",  "\x1b",        "−",       "“",       "\u2028",    "\nend\n",
      "\nkey ", "\nid ", "\nCRYSTAL\n", "\nEDGES", "name = ", "{a.b = 1}", ""};
  std::mt19937_64 random(drawn_below(1 << 30));
  for (int trial = 0; trial < 30; ++trial) {
    std::string bytes = files[random() % files.size()];
    for (auto changes = 1 + random() % 3; changes > 0; --changes) {
      const std::size_t place = random() % (bytes.size() + 1);
      const std::size_t size = random() % 16 == 0 ? random() % 200 : random() % 2;
      bytes.replace(place, size, pieces[random() % pieces.size()]);
    }
    read_or_refuse_lattice(bytes, "f", random() % 4 == 0 ? "net" : "");
  }
}

}  // namespace
}  // namespace loopworm
