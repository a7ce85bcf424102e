#include "chain/enumeration_graph.hpp"

#include <stdexcept>

namespace loopworm::exact {
namespace {

void join(Graph& graph, int from, int to, const std::array<double, 3>& shift) {
  for (const Step& step : graph.steps[from]) {
    if (step.to == to) throw std::invalid_argument("two edges join the same sites of the torus");
  }
  if (from == to) throw std::invalid_argument("an edge joins a site of the torus to itself");
  graph.steps[from].push_back({to, shift});
  graph.steps[to].push_back({from, {-shift[0], -shift[1], -shift[2]}});
}

Graph without_edges(int dimension, int roots, int sites) {
  return {dimension, roots, std::vector<std::vector<Step>>(sites)};
}

Graph honeycomb_graph(int L) {
  Graph graph = without_edges(2, 2, 2 * L * L);
  for (int cell = 0; cell < L * L; ++cell) {
    for (const auto& [i, j] : {std::pair{0, 0}, {1, 0}, {0, 1}}) {
      const int other = (cell + i) % L + L * ((cell / L + j) % L);
      join(graph, 2 * cell + 1, 2 * other, {(i - 1.0 / 3) / L, (j - 1.0 / 3) / L, 0});
    }
  }
  return graph;
}

Graph peroxide_graph(int L) {
  Graph graph = without_edges(3, L * L * L, L * L * L);
  const auto site = [L](int x, int y, int z) { return x % L + L * (y % L + L * (z % L)); };
  for (int s = 0; s < graph.sites(); ++s) {
    const int x = s % L;
    const int y = s / L % L;
    const int z = s / L / L;
    if ((z + x) % 2 == 0) join(graph, s, site(x + 1, y, z), {1.0 / L, 0, 0});
    if ((x + y) % 2 == 0) join(graph, s, site(x, y + 1, z), {0, 1.0 / L, 0});
    if ((y + z) % 2 == 0) join(graph, s, site(x, y, z + 1), {0, 0, 1.0 / L});
  }
  return graph;
}

}  // namespace

Graph torus_of(const UnitCell& cell, int L) {
  const Coordinates extent = cell.extent(L);
  const int cells = extent[0] * extent[1] * extent[2];
  Graph graph = without_edges(cell.dimension(), cell.sites(), cells * cell.sites());
  graph.cells = extent;
  for (int here = 0; here < cells; ++here) {
    for (const Edge& edge : cell.description().edges) {
      int there = 0;
      std::array<double, 3> shift{};
      for (int axis = 0, stride = 1; axis < cell.dimension(); stride *= extent[axis++]) {
        const int moved = here / stride + edge.offset[axis];
        there += stride * ((moved % extent[axis] + extent[axis]) % extent[axis]);
        shift[axis] = (edge.offset[axis] + cell.positions()[edge.to][axis] -
                       cell.positions()[edge.from][axis]) /
                      extent[axis];
      }
      join(graph, here * cell.sites() + edge.from, there * cell.sites() + edge.to, shift);
    }
  }
  return graph;
}

Graph graph_of(const std::string& lattice, int L) {
  if (lattice == "honeycomb") return honeycomb_graph(L);
  if (lattice == "hydrogen-peroxide") return peroxide_graph(L);
  throw std::invalid_argument("no graph for " + lattice);
}

}  // namespace loopworm::exact
