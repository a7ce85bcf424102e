// A geometry on a torus of one size, numbered so that a step is one addition from a small table.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "lattice/geometry.hpp"

namespace loopworm {

/// A site's cell in the chains' arrays. Cells come in blocks two sites wide along every axis, which
/// keeps neighbours in one cache line more often than not, and lets the low three bits, the site's
/// kind, fix its steps. Blocks of ghost cells surround the box.
using Site = std::uint32_t;
using Leg = unsigned;

/// A ghost cell that no step reaches.
inline constexpr Site spare_cell = 0;

inline constexpr unsigned site_kinds = 8;
constexpr unsigned kind_of(Site site) { return site % site_kinds; }

/// (leg + 1 + bit) modulo 3: one of the two other legs.
constexpr Leg turn(Leg leg, unsigned bit) { return (0b01'00'10'01U >> 2 * (leg + bit)) & 3U; }

/// Net crossings of the box's faces, as a sum of `Lattice::crossing` values.
using Winding = std::int64_t;
/// Bit a is set if the winding along axis a is not zero.
unsigned wrapped_axes(Winding winding);

class Lattice {
 public:
  Lattice(const Geometry& geometry, int L);

  [[nodiscard]] const Geometry& geometry() const { return *geometry_; }
  [[nodiscard]] const Coordinates& extent() const { return extent_; }
  [[nodiscard]] std::uint32_t sites() const { return sites_; }
  [[nodiscard]] std::size_t cells() const { return cells_; }

  /// Indices number the sites from 0, x fastest, whatever the layout.
  [[nodiscard]] Site site_at(std::uint32_t index) const;
  [[nodiscard]] Site site_at(const Coordinates& place) const;
  [[nodiscard]] std::uint32_t index_of(Site site) const;
  [[nodiscard]] Coordinates coordinates(Site site) const;

  /// Slow; hot loops use `step`.
  [[nodiscard]] Site neighbor(Site site, Leg leg) const;
  [[nodiscard]] bool crosses_face(const Coordinates& place, Leg leg) const;

  /// What to add to a site to follow a leg. A leg that crosses a face leads to a ghost cell, or,
  /// with `wrap` = 1, to the site on the other side.
  [[nodiscard]] Site step(Site site, Leg leg, unsigned wrap = 0) const {
    return steps_[kind_of(site)][leg][wrap];
  }
  /// What such a leg adds to the winding.
  [[nodiscard]] Winding crossing(Site site, Leg leg) const {
    return crossings_[kind_of(site)][leg];
  }
  /// `to` is a neighbour of `from`, or its ghost.
  [[nodiscard]] Leg leg_between(Site from, Site to) const {
    return legs_[kind_of(from)][kind_of(to)];
  }

  /// Calls `visit(site, coordinates)` in the order of the indices.
  template <class Visit>
  void for_each_site(Visit visit) const {
    for (int z = 0; z < extent_[2]; ++z) {
      for (int y = 0; y < extent_[1]; ++y) {
        for (int x = 0; x < extent_[0]; ++x) visit(site_at({x, y, z}), Coordinates{x, y, z});
      }
    }
  }

 private:
  void record_steps(const Coordinates& place);

  const Geometry* geometry_;
  Coordinates extent_;
  std::uint32_t sites_;
  /// In blocks.
  std::uint32_t row_;
  std::uint32_t plane_;
  std::uint32_t first_block_;
  std::size_t cells_;
  std::array<std::array<std::array<Site, 2>, 4>, site_kinds> steps_{};
  std::array<std::array<std::uint8_t, site_kinds>, site_kinds> legs_{};
  std::array<std::array<Winding, 4>, site_kinds> crossings_{};
};

inline Site Lattice::site_at(const Coordinates& place) const {
  const auto [x, y, z] = place;
  const Site block = first_block_ + (x >> 1) + row_ * (y >> 1) + plane_ * (z >> 1);
  return block << geometry_->dimension | (x & 1) | (y & 1) << 1 | (z & 1) << 2;
}

}  // namespace loopworm
