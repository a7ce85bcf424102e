#include "lattice/embedding.hpp"

#include <cmath>
#include <numeric>

namespace loopworm {
namespace {

using SiteValues = std::vector<double>;
using Matrix3 = std::array<Position, 3>;

template <class Values>
double scalar_product(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Position vector_product(const Position& a, const Position& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Solves degree(u) p(u) - sum of p(v) = sum of the offsets, over the links u -> v, with p(0) = 0.
/// Conjugate gradients in a fixed order of operations give the same bits everywhere.
SiteValues barycentric_coordinate(const std::vector<Links>& links, int axis) {
  const std::size_t sites = links.size();
  SiteValues solution(sites);
  SiteValues residual(sites);
  for (std::size_t site = 1; site < sites; ++site) {
    for (const Link& link : links[site]) residual[site] += link.offset[axis];
  }
  SiteValues direction = residual;
  SiteValues image(sites);
  double square = scalar_product(residual, residual);
  for (std::size_t round = 0; round < 20 * sites && square > 1e-30; ++round) {
    for (std::size_t site = 1; site < sites; ++site) {
      image[site] = static_cast<double>(links[site].size()) * direction[site];
      for (const Link& link : links[site]) image[site] -= direction[link.site];
    }
    const double step = square / scalar_product(direction, image);
    for (std::size_t site = 1; site < sites; ++site) {
      solution[site] += step * direction[site];
      residual[site] -= step * image[site];
    }
    const double previous = square;
    square = scalar_product(residual, residual);
    for (std::size_t site = 1; site < sites; ++site) {
      direction[site] = residual[site] + square / previous * direction[site];
    }
  }
  return solution;
}

/// The lower triangular C with C C^T = matrix.
Matrix3 cholesky_factor(const Matrix3& matrix) {
  Matrix3 factor{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double rest = matrix[i][j] - scalar_product(factor[i], factor[j]);
      factor[i][j] = i == j ? std::sqrt(rest) : rest / factor[j][j];
    }
  }
  return factor;
}

Matrix3 symmetric_inverse(const Matrix3& matrix) {
  Matrix3 inverse{};
  for (int i = 0; i < 3; ++i) inverse[i] = vector_product(matrix[(i + 1) % 3], matrix[(i + 2) % 3]);
  const double determinant = scalar_product(matrix[0], inverse[0]);
  for (Position& row : inverse) {
    for (double& entry : row) entry /= determinant;
  }
  return inverse;
}

}  // namespace

std::vector<Position> barycentric_positions(const std::vector<Links>& links) {
  std::vector<Position> positions(links.size());
  for (int axis = 0; axis < 3; ++axis) {
    const SiteValues coordinate = barycentric_coordinate(links, axis);
    for (std::size_t site = 0; site < links.size(); ++site)
      positions[site][axis] = coordinate[site];
  }
  return positions;
}

// With e an edge in units of the vectors, their Gram matrix is the inverse of d <e e^T>.
std::vector<Position> isotropic_vectors(int dimension, const std::vector<Edge>& edges,
                                        const std::vector<Position>& positions) {
  Matrix3 moments{};
  if (dimension == 2) moments[2][2] = 1;
  const double weight = dimension / static_cast<double>(edges.size());
  for (const Edge& edge : edges) {
    const auto along = [&](int axis) {
      return positions[edge.to][axis] + edge.offset[axis] - positions[edge.from][axis];
    };
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) moments[i][j] += weight * (along(i) * along(j));
    }
  }
  const Matrix3 factor = cholesky_factor(symmetric_inverse(moments));
  std::vector<Position> vectors(factor.begin(), factor.begin() + dimension);
  if (are_independent(vectors)) return vectors;

  // Rounding has the better of a cell that is sheared by thousands of its lengths.
  for (int axis = 0; axis < dimension; ++axis) {
    vectors[axis] = {};
    vectors[axis][axis] = 1;
  }
  return vectors;
}

double drawn_length(const CellDescription& cell, const Edge& edge) {
  Position step{};
  for (int axis = 0; axis < cell.dimension; ++axis) {
    const double part = cell.sites[edge.to][axis] + edge.offset[axis] - cell.sites[edge.from][axis];
    for (int i = 0; i < 3; ++i) step[i] += part * cell.vectors[axis][i];
  }
  return std::sqrt(scalar_product(step, step));
}

bool are_independent(const std::vector<Position>& vectors) {
  const Position& a = vectors[0];
  const Position& b = vectors[1];
  const Position c = vectors.size() == 3 ? vectors[2] : Position{0, 0, 1};
  const double volume = scalar_product(a, vector_product(b, c));
  return volume * volume >
         1e-18 * scalar_product(a, a) * scalar_product(b, b) * scalar_product(c, c);
}

}  // namespace loopworm
