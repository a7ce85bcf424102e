#include "lattice/lowest_mode.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace loopworm {
namespace {

using Mode = std::vector<double>;

double overlap(const Mode& a, const Mode& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// a = keep a + add b
void mix(double keep, Mode& a, double add, const Mode& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = keep * a[i] + add * b[i];
}

Mode matrix_times(const SiteMatrix& matrix, const Mode& mode) {
  Mode image(mode.size());
  for (std::size_t i = 0; i < mode.size(); ++i) image[i] = matrix.diagonal[i] * mode[i];
  for (const auto& [from, to, weight] : matrix.springs) {
    const double pull = weight * (mode[from] - mode[to]);
    image[from] += pull;
    image[to] -= pull;
  }
  return image;
}

}  // namespace

// Conjugate gradients on the Rayleigh quotient (Polak and Ribière). Each step solves the 2 × 2
// eigenproblem in the plane of the mode and the direction.
double find_lowest_mode(const SiteMatrix& matrix, Mode& mode, int most_products) {
  Mode image = matrix_times(matrix, mode);
  double quotient = overlap(mode, image);
  Mode direction(mode.size());
  Mode last_residual(mode.size());
  double last_square = 1;
  for (int product = 1; product < most_products; ++product) {
    Mode residual = image;
    mix(1, residual, -quotient, mode);
    const double square = overlap(residual, residual);
    if (square < 1e-16) break;
    const double memory = (square - overlap(residual, last_residual)) / last_square;
    mix(std::max(memory, 0.0), direction, -1, residual);
    mix(1, direction, -overlap(direction, mode), mode);
    last_residual.swap(residual);
    last_square = square;

    const double length = std::sqrt(overlap(direction, direction));
    if (length == 0) break;
    const Mode pushed = matrix_times(matrix, direction);
    const double across = overlap(direction, image) / length;
    const double along = overlap(direction, pushed) / (length * length);
    const double angle = std::atan2(-2 * across, along - quotient) / 2;
    mix(std::cos(angle), mode, std::sin(angle) / length, direction);
    mix(std::cos(angle), image, std::sin(angle) / length, pushed);
    quotient = overlap(mode, image);
  }
  return quotient;
}

}  // namespace loopworm
