// The graph that the references run on, and the weights of the models as they are defined. Of src/
// it takes a cell's edges and positions, and nothing else.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "chain/chain_point.hpp"

namespace loopworm::reference {

/// By name, with slopes as dNAME_dx. `c` is the mean cosine behind `xi_L`.
using Values = std::map<std::string, double>;

/// An edge of the torus, in one direction.
struct Step {
  int edge;
  int from;
  int to;
  Coordinates offset;  ///< In cells.
  double strength;     ///< |J| / J_max

  [[nodiscard]] Step reversed() const {
    return {edge, to, from, {-offset[0], -offset[1], -offset[2]}, strength};
  }
};

/// The sites of cell c are c · kinds and those after it. Several edges may join two sites.
struct Torus {
  Torus(const UnitCell& cell, int L);

  /// From a site to the image of another that lies `cells` further on, in periods of the torus.
  [[nodiscard]] Position separation(int from, int to, const Coordinates& cells) const;
  [[nodiscard]] Coordinates cell_of(int site) const;

  int dimension;
  int kinds;
  Coordinates extent;
  int sites;
  std::vector<Position> positions;
  std::vector<Step> edges;
  std::vector<std::vector<Step>> steps;  ///< From each site.
};

Coordinates operator+(const Coordinates& a, const Coordinates& b);

/// J_max / T of a spin system, and the point at another such value.
double coupling_of(const ChainPoint& point);
ChainPoint at_coupling(ChainPoint point, double coupling);

/// Of one bond, or one line.
double bond_weight(const ChainPoint& point, double strength);
/// w_k, of each pairing.
double site_weight(const ChainPoint& point, int passages);

std::string element(const std::string& array, int k);

/// Adds the central differences between two sets of values that lie `distance` apart in x. They owe
/// nothing to the covariances that the engines use.
void add_slopes(Values& values, const Values& below, const Values& above, double distance);

/// `c`, `xi_L` and the two-point function along each axis, from the weight of each separation.
Values correlations(const Torus& torus, const std::map<Position, double>& weights);

}  // namespace loopworm::reference
