// A trivalent cell repeated on a torus, numbered so that a step is one addition from a small table.
//
// The chains' arrays have a group of slots for each cell, x fastest. A site's place in its group is
// its kind, which fixes its three steps. Ghost cells (g) surround the box, as deep as an edge can
// reach, and opposite faces share theirs:
//
//     g g g g g      A step across a face lands on a ghost, which tells the chain
//     g 0 1 2 3      to wrap around. Stepping right from cell 3 finds the same
//     g 4 5 6 7      ghost as stepping left from cell 4.
//     g g g g g
//
// A group's size is a power of two; slots beyond the cell's sites are ghosts too.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "lattice/divisor.hpp"
#include "lattice/unit_cell.hpp"

namespace loopworm {

/// A site's slot in the chains' arrays.
using Site = std::uint32_t;

/// A ghost that no step reaches.
inline constexpr Site spare_slot = 0;

/// (leg + 1 + bit) modulo 3: one of the two other legs.
constexpr Leg turn(Leg leg, unsigned bit) { return (0b01'00'10'01U >> 2 * (leg + bit)) & 3U; }

/// How many cells a route advances along each axis, not wrapped.
struct Shift {
  Coordinates cells{};

  Shift& operator+=(const Shift& other) {
    for (int axis = 0; axis < 3; ++axis) cells[axis] += other.cells[axis];
    return *this;
  }
  friend Shift operator+(Shift a, const Shift& b) { return a += b; }
  Shift operator-() const { return {{-cells[0], -cells[1], -cells[2]}}; }
  friend bool operator==(const Shift&, const Shift&) = default;
};

class Lattice {
 public:
  /// L must be one that the cell allows.
  Lattice(UnitCell cell, int L);

  [[nodiscard]] const UnitCell& cell() const { return cell_; }
  [[nodiscard]] int dimension() const { return dimension_; }
  /// In cells.
  [[nodiscard]] const Coordinates& extent() const { return extent_; }
  [[nodiscard]] std::uint32_t sites() const { return sites_; }
  [[nodiscard]] unsigned kinds() const { return kinds_; }
  [[nodiscard]] std::size_t slots() const { return slots_; }

  /// From a site to its like in the next cell along y, and along z.
  [[nodiscard]] Site row_slots() const { return row_.value() << kind_bits_; }
  [[nodiscard]] Site plane_slots() const { return plane_.value() << kind_bits_; }

  [[nodiscard]] unsigned kind_of(Site site) const { return site & kind_mask_; }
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

  /// Indices number the sites from 0 as `Tiling` says, whatever the slots are.
  [[nodiscard]] Site site_at(std::uint32_t index) const;
  [[nodiscard]] std::uint32_t index_of(Site site) const;

  /// Slow; hot loops use `step` and `beyond_face`.
  [[nodiscard]] Site neighbor(Site site, Leg leg) const;
  [[nodiscard]] bool crosses_face(const Coordinates& cell, unsigned kind, Leg leg) const;

  /// What to add to a site to follow a leg. A leg that crosses a face leads to a ghost.
  [[nodiscard]] Site step(Site site, Leg leg) const { return half_edge(site, leg).steps[0]; }
  /// The neighbour, given whether the leg crosses a face (1) or not (0).
  [[nodiscard]] Site neighbor(Site site, Leg leg, unsigned crosses) const {
    const Site step = half_edge(site, leg).steps[crosses];
    if (step == varies) [[unlikely]] {
      return neighbor(site, leg);
    }
    return site + step;
  }
  [[nodiscard]] Site beyond_face(Site site, Leg leg) const { return neighbor(site, leg, 1); }
  /// Of a slot that a step has reached.
  [[nodiscard]] bool is_ghost(Site slot) const {
    if (slot < site_in({}, 0)) return true;
    const auto [x, y, z] = cell_of(slot);
    return x >= extent_[0] || y >= extent_[1] || z >= extent_[2];
  }
  /// The leg by which the neighbour is entered.
  [[nodiscard]] Leg arrival(Site site, Leg leg) const { return half_edge(site, leg).arrival; }
  [[nodiscard]] const Shift& shift(Site site, Leg leg) const { return half_edge(site, leg).shift; }

  /// The leg of `from` that leads to `to`, which is its neighbour or a ghost of that.
  [[nodiscard]] Leg leg_between(Site from, Site to) const {
    if (kinds_tell_legs_) [[likely]] {
      return legs_by_kinds_[kind_of(from) << kind_bits_ | kind_of(to)];
    }
    const Site difference = to - from;
    const unsigned straight = static_cast<unsigned>(difference == step(from, 0)) +
                              2 * static_cast<unsigned>(difference == step(from, 1)) +
                              3 * static_cast<unsigned>(difference == step(from, 2));
    return straight != 0 ? straight - 1 : leg_across_face(from, to);
  }
  [[nodiscard]] const Shift& shift_between(Site from, Site to) const {
    return shift(from, leg_between(from, to));
  }

  /// From the first site of a route to its last. It looks at a few sites only.
  [[nodiscard]] Shift shift_along(std::span<const Site> route) const;
  /// No loop with fewer sites winds around the torus.
  [[nodiscard]] std::uint32_t shortest_winding() const { return 2 * stride_ + 1; }
  /// The winding numbers of a loop with this shift.
  [[nodiscard]] Coordinates winding_of(const Shift& shift) const;

  /// Where a site lies in its cell, or the midpoint of one of its edges, in units of the cell.
  [[nodiscard]] const Position& position(Site site) const { return positions_[kind_of(site)]; }
  [[nodiscard]] Position midpoint(Site site, Leg leg) const;
  /// In periods of the torus, between two such places in cells that lie `shift` apart.
  [[nodiscard]] Position separation(const Position& from, const Shift& shift,
                                    const Position& to) const;

  /// Calls `visit(coordinates)` for each cell of the box, by rising slot.
  template <class Visit>
  void for_each_cell(Visit visit) const {
    for (int z = 0; z < extent_[2]; ++z) {
      for (int y = 0; y < extent_[1]; ++y) {
        for (int x = 0; x < extent_[0]; ++x) visit(Coordinates{x, y, z});
      }
    }
  }

  /// Calls `visit(site)` in the order of the indices.
  template <class Visit>
  void for_each_site(Visit visit) const {
    const std::uint32_t width = block_[0].value();
    for (std::uint32_t index = 0; index < sites_; index += grid_[0].value()) {
      Site first = site_at(index);
      for (int x = 0; x < extent_[0]; ++x, first += kind_mask_ + 1) {
        for (Site site = first; site < first + width; ++site) visit(site);
      }
    }
  }

 private:
  /// An edge that runs along several axes has no one step across a face.
  static constexpr Site varies = 0;

  struct alignas(32) HalfEdge {
    std::array<Site, 2> steps{};  ///< Within the box, and across a face.
    Leg arrival = 0;
    Shift shift;
  };

  [[nodiscard]] const HalfEdge& half_edge(Site site, Leg leg) const {
    return half_edges_[4 * kind_of(site) + leg];
  }
  [[nodiscard]] Leg leg_across_face(Site from, Site to) const;
  void tabulate_steps();

  UnitCell cell_;
  int dimension_;
  Coordinates extent_;
  std::uint32_t sites_;
  unsigned kinds_;
  unsigned kind_bits_;
  unsigned kind_mask_;
  /// In cells, ghosts included.
  Divisor row_;
  Divisor plane_;
  std::uint32_t first_cell_ = 0;
  std::size_t slots_ = 0;
  /// In the grid that the indices count: the sites along each axis of a cell, and of the box.
  std::array<Divisor, 3> block_;
  std::array<Divisor, 3> grid_;
  std::vector<HalfEdge> half_edges_;
  std::vector<Position> positions_;
  /// False where two edges join the same two kinds, and for very many kinds.
  bool kinds_tell_legs_ = true;
  std::vector<std::uint8_t> legs_by_kinds_;
  /// So many steps cover less than half of the box, so their ends show which way they went.
  std::uint32_t stride_ = 0;
};

}  // namespace loopworm
