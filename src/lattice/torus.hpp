// A unit cell of any coordination, repeated on a torus and numbered so that a step is one addition.
//
// Arrays have a group of slots for each cell, x fastest, and a site's place in its group is its
// kind. Ghost cells surround the box, as deep as an edge can reach. A step across a face lands on a
// ghost, whose side of the box says how to wrap around. Unlike `Lattice`, it serves tori on which
// two edges join the same sites, since routes name their legs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lattice/divisor.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

class Torus {
 public:
  /// The box and its images next to it, numbered by Σ (image + 1) 3^axis.
  static constexpr unsigned sides = 27;
  static constexpr unsigned inside = sides / 2;

  /// No edge may join a site of the torus to itself.
  Torus(UnitCell cell, int L);
  /// What `slots` would be.
  static std::size_t slots_of(const UnitCell& cell, int L);

  [[nodiscard]] const UnitCell& cell() const { return cell_; }
  /// In cells.
  [[nodiscard]] const Coordinates& extent() const { return extent_; }
  [[nodiscard]] std::uint32_t sites() const { return sites_; }
  [[nodiscard]] unsigned kinds() const { return kinds_.value(); }
  [[nodiscard]] std::size_t slots() const { return slots_; }
  [[nodiscard]] Site kind_mask() const { return (1U << kind_bits_) - 1; }
  /// From a site to its like in the next cell along y, and along z.
  [[nodiscard]] Site row_slots() const { return row_.value() << kind_bits_; }
  [[nodiscard]] Site plane_slots() const { return plane_.value() << kind_bits_; }

  [[nodiscard]] unsigned kind_of(Site site) const { return site & kind_mask(); }
  [[nodiscard]] Coordinates cell_of(Site site) const {
    const auto [z, in_plane] = plane_.divide((site >> kind_bits_) - first_cell_);
    const auto [y, x] = row_.divide(in_plane);
    return {static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)};
  }
  /// The cell lies in the box, or among its ghosts.
  [[nodiscard]] Site site_in(const Coordinates& cell, unsigned kind) const {
    return (first_cell_ + cell[0] + row_.value() * cell[1] + plane_.value() * cell[2])
               << kind_bits_ |
           kind;
  }
  /// The same for any cell, which is wrapped into the box.
  [[nodiscard]] Site wrapped_site_in(Coordinates cell, unsigned kind) const;

  /// Indices number the sites from 0: the kind fastest, then x, y and z. They rise with the slots.
  [[nodiscard]] Site site_at(std::uint32_t index) const {
    const auto [cell, kind] = kinds_.divide(index);
    const auto [line, x] = cells_[0].divide(cell);
    const auto [z, y] = cells_[1].divide(line);
    return site_in({static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)}, kind);
  }
  [[nodiscard]] std::uint32_t index_of(Site site) const;

  [[nodiscard]] unsigned degree(Site site) const {
    return first_links_[kind_of(site) + 1] - first_links_[kind_of(site)];
  }
  [[nodiscard]] const Link& link(Site site, Leg leg) const {
    return links_[first_links_[kind_of(site)] + leg];
  }
  /// Slow; hot loops use `step` and `wrap`.
  [[nodiscard]] Site neighbor(Site site, Leg leg) const;
  /// What to add to a site of this kind to follow a leg. It may lead to a ghost.
  [[nodiscard]] Site step(unsigned kind, Leg leg) const;
  /// What to add to a ghost on this side to reach its site.
  [[nodiscard]] Site wrap(unsigned side) const;

  /// Calls `visit(first slot, slots, side)` for stretches that together cover all ghosts.
  template <class Visit>
  void for_each_ghost_row(Visit visit) const {
    const auto image = [&](int axis, int cell) {
      return cell < 0 ? 0 : cell < extent_[axis] ? 1 : 2;
    };
    const std::size_t depth = std::size_t{1} * depth_[0] << kind_bits_;
    for (int z = -depth_[2]; z < extent_[2] + depth_[2]; ++z) {
      for (int y = -depth_[1]; y < extent_[1] + depth_[1]; ++y) {
        const unsigned side = 1 + 3 * image(1, y) + 9 * image(2, z);
        visit(site_in({-depth_[0], y, z}, 0), depth, side - 1);
        if (side != inside) {
          visit(site_in({0, y, z}, 0), std::size_t{1} * extent_[0] << kind_bits_, side);
        }
        visit(site_in({extent_[0], y, z}, 0), depth, side + 1);
      }
    }
  }

  /// So many steps cover less than half of the box, so their ends show which way they went.
  [[nodiscard]] std::uint32_t stride() const { return stride_; }
  /// No loop with fewer bonds winds around the torus.
  [[nodiscard]] std::uint32_t shortest_winding() const { return 2 * stride_ + 1; }

  /// In periods of the torus, between two sites whose cells lie `shift` apart.
  [[nodiscard]] Position separation(Site from, const Shift& shift, Site to) const;

 private:
  UnitCell cell_;
  Coordinates extent_;
  Coordinates depth_;
  std::uint32_t sites_;
  Divisor kinds_;
  unsigned kind_bits_;
  std::array<Divisor, 2> cells_;
  /// In cells, ghosts included.
  Divisor row_;
  Divisor plane_;
  std::uint32_t first_cell_;
  std::size_t slots_;
  std::vector<Link> links_;
  std::vector<std::uint32_t> first_links_ = {0};
  std::uint32_t stride_;
};

}  // namespace loopworm
