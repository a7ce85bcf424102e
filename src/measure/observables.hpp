// The one table of observables: how each follows from pooled sums, and which columns it needs.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "stats/sums.hpp"

namespace loopworm {

/// Groups of observables that an engine measures together.
enum Measures : std::uint32_t {
  measures_bonds = 1U << 0U,        ///< Nb
  measures_loops = 1U << 1U,        ///< Nl, L1, L2, R, Ql, C and slopes
  measures_walk = 1U << 2U,         ///< Qb, C and the slope, at n = 0
  measures_return_time = 1U << 3U,  ///< T
  measures_chi = 1U << 4U,          ///< chi
  measures_cubic_chi = 1U << 5U,    ///< chi_face, chi_corner
  measures_walk_time = 1U << 6U,    ///< T at n = 0
  measures_walk_chi = 1U << 7U,     ///< chi at n = 0
};

/// What an observable needs to know of its point.
struct Model {
  double x = 0;
  double sites = 0;
};

struct Observable {
  using Formula = double (*)(const Sums&, const Model&);

  std::string_view name;
  std::uint32_t measured_by;
  /// Not finite where the sums leave it undefined.
  Formula value;
  /// The variance of one measurement. Null for ratios and slopes, where it follows from
  /// `Sums::last_measurement`.
  Formula variance = nullptr;
  /// For a slope, the observable that it differentiates.
  std::string_view slope_of = {};
};

/// The observables of a set of `Measures`, sorted by name.
std::vector<Observable> observables_for(std::uint32_t measures);

/// The columns that these observables need, with `measurements` and `hits`.
ColumnSet columns_for(std::uint32_t measures);

}  // namespace loopworm
