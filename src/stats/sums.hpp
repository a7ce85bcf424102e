// What a bin holds: sums over its measurements, from which every observable follows.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace loopworm {

/// dNb is Nb minus the row's own Nb_origin, which keeps variances accurate when Nb is large.
/// W is the fraction of the axes that some loop winds around. `rooted` counts the measurements of
/// a walk of length 0. The last_ columns hold the bin's final measurement alone; over many bins
/// they give the single-measurement variance of any ratio or slope, and so its tau_int.
enum class Column : std::uint8_t {
  // clang-format off
  measurements, hits, Nb_origin, dNb, dNb2, dNb3,
  Nl, Nl_sq, L1, L1_sq, L2, L2_sq, W, W_sq, W_dNb, L1_dNb, L1_sq_dNb,
  rooted, T, T_sq, chi, chi_sq, chi_face, chi_face_sq, chi_corner, chi_corner_sq,
  last_Nb, last_L1, last_W
  // clang-format on
};

/// The names under which a store records the columns, in the order of `Column`.
inline constexpr auto column_names = std::to_array<std::string_view>({
    // clang-format off
    "measurements", "hits", "Nb_origin", "dNb", "dNb2", "dNb3",
    "Nl", "Nl_sq", "L1", "L1_sq", "L2", "L2_sq", "W", "W_sq", "W_dNb", "L1_dNb", "L1_sq_dNb",
    "rooted", "T", "T_sq", "chi", "chi_sq", "chi_face", "chi_face_sq", "chi_corner",
    "chi_corner_sq", "last_Nb", "last_L1", "last_W"
    // clang-format on
});
inline constexpr std::size_t column_count = column_names.size();
static_assert(column_count == static_cast<std::size_t>(Column::last_W) + 1);

using ColumnSet = std::bitset<column_count>;

struct Sums {
  std::array<double, column_count> values{};

  double& operator[](Column column) { return values[static_cast<std::size_t>(column)]; }
  double operator[](Column column) const { return values[static_cast<std::size_t>(column)]; }
  [[nodiscard]] double mean(Column column) const {
    return (*this)[column] / (*this)[Column::measurements];
  }

  /// The same measurements, with dNb counted from another origin.
  [[nodiscard]] Sums about(double origin) const;

  /// Adds or removes the measurements of `other`. Empty sums adopt its origin; others keep their
  /// own. The last_ columns are left alone.
  Sums& operator+=(const Sums& other);
  Sums& operator-=(const Sums& other);

  /// The sums of the bin's final measurement alone, in the columns of Nb, L1 and W.
  [[nodiscard]] Sums last_measurement() const;

  friend bool operator==(const Sums&, const Sums&) = default;
};

}  // namespace loopworm
