#include "lattice/bounds.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "lattice/lowest_mode.hpp"
#include "text/numbers.hpp"

// Both matrices have no negative entry, so their leading eigenvector has the period of the cell.

namespace loopworm {
namespace {

/// What an edge adds to the diagonal at each of its ends, and the weight of its spring.
struct EdgeTerms {
  double diagonal;
  double spring;
};

double strength_of(const UnitCell& cell, const Edge& edge) {
  return std::abs(edge.coupling) / cell.strongest_coupling();
}

SiteMatrix site_matrix(const UnitCell& cell, double constant, const auto& terms_of_strength) {
  SiteMatrix matrix{std::vector<double>(cell.sites(), constant)};
  for (const Edge& edge : cell.description().edges) {
    const EdgeTerms terms = terms_of_strength(strength_of(cell, edge));
    for (const int site : {edge.from, edge.to}) matrix.diagonal[site] += terms.diagonal;
    matrix.springs.push_back({edge.from, edge.to, terms.spring});
  }
  return matrix;
}

std::vector<double> uniform_mode(const UnitCell& cell) {
  return std::vector<double>(cell.sites(), 1 / std::sqrt(cell.sites()));
}

/// A crystal needs as many as it has unlike sites. This caps the work on a large, disordered cell.
int most_products(const UnitCell& cell) {
  const int entries = static_cast<int>(cell.description().edges.size()) + 4 * cell.sites();
  return std::clamp(30'000'000 / entries, 100, 5000);
}

double mean_field_x(const UnitCell& cell) {
  std::vector<double> mode = uniform_mode(cell);
  const auto negated = [](double strength) { return EdgeTerms{-strength, strength}; };
  return -1 / find_lowest_mode(site_matrix(cell, 0, negated), mode, most_products(cell));
}

/// Of the Bethe Hessian, for an edge of weight x = tanh K: -x / (1 + x) and x / (1 - x²). By the
/// formula of Ihara and Bass it is positive definite until the non-backtracking matrix has the
/// eigenvalue 1.
EdgeTerms bethe_terms(double K) {
  const double growth = std::expm1(2 * K);
  const double share = growth / (growth + 1);
  return {-share / 2, (growth + share) / 4};
}

/// A K below `high` at which the Bethe Hessian's form vanishes for this mode, or else `high`.
double zero_of_form(const UnitCell& cell, const std::vector<double>& mode, double high) {
  std::map<double, EdgeTerms> by_strength;
  for (const Edge& edge : cell.description().edges) {
    const double near = mode[edge.from];
    const double far = mode[edge.to];
    EdgeTerms& factors = by_strength[strength_of(cell, edge)];
    factors.diagonal += near * near + far * far;
    factors.spring += (near - far) * (near - far);
  }
  const std::vector<std::pair<double, EdgeTerms>> sums(by_strength.begin(), by_strength.end());
  for (double low = 0; high - low > 1e-12 * high;) {
    const double K = (low + high) / 2;
    double form = 1;
    for (const auto& [strength, factors] : sums) {
      const EdgeTerms terms = bethe_terms(strength * K);
      form += factors.diagonal * terms.diagonal + factors.spring * terms.spring;
    }
    (form > 0 ? low : high) = K;
  }
  return high;
}

/// Alternates between the lowest mode at K, and the K at which that mode's form vanishes. K falls
/// to the threshold, quadratically.
double bethe_x(const UnitCell& cell) {
  constexpr double largest_K = 10;  // Its tanh differs from 1 in nine digits.
  std::vector<double> mode = uniform_mode(cell);
  double K = zero_of_form(cell, mode, largest_K);
  for (int round = 0; round < 30; ++round) {
    const auto terms = [&](double strength) { return bethe_terms(strength * K); };
    if (find_lowest_mode(site_matrix(cell, 1, terms), mode, most_products(cell)) > -1e-10) break;
    K = zero_of_form(cell, mode, K);
  }
  return std::tanh(K);
}

template <double (*bound_of)(const UnitCell&)>
double remembered(const UnitCell& cell) {
  static std::mutex mutex;
  static std::map<std::string, double> by_id;
  const std::scoped_lock lock(mutex);
  if (const auto known = by_id.find(cell.id()); known != by_id.end()) return known->second;
  const auto [plain, is_new] = by_id.try_emplace(cell.without_aspect().id());
  // The last bits depend on the machine's mathematical library, and defaults must not.
  if (is_new) plain->second = parse_real(fmt::format("{:.9g}", bound_of(cell))).value();
  return by_id[cell.id()] = plain->second;
}

}  // namespace

double loop_bound(const UnitCell& cell) { return remembered<bethe_x>(cell); }
double spin_bound(const UnitCell& cell) { return remembered<mean_field_x>(cell); }

}  // namespace loopworm
