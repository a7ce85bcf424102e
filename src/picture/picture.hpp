// A stored configuration as curves in space.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "campaign/identity.hpp"
#include "lattice/unit_cell.hpp"

namespace loopworm {

/// A loop, or the walk at n = 0.
struct Curve {
  /// In periods of the torus, and not wrapped: one more than there are bonds. The first lies in the
  /// box. A loop's last is its first, moved by its winding.
  std::vector<Position> places;
  Coordinates winding{};

  [[nodiscard]] std::size_t length() const { return places.size() - 1; }
};

struct Picture {
  Identity identity;
  /// The bins that the chain had run; negative during burn-in.
  std::int64_t bins_done = 0;
  /// The periods of the torus, one for each axis.
  std::vector<Position> box;
  /// The longest first.
  std::vector<Curve> curves;

  [[nodiscard]] int dimension() const { return identity.point.lattice.dimension(); }
  [[nodiscard]] bool is_walk() const { return identity.point.n == 0; }
  [[nodiscard]] Position cartesian(const Position& place) const;
};

/// Throws InvalidConfiguration unless the bytes are loops, or a walk, of that point.
Picture picture_of(const Identity& identity, std::int64_t bins_done,
                   std::span<const std::uint8_t> saved);

/// The image of the box in which a place lies.
Position image_of(const Position& place);

/// The stretches of a curve between the faces of the box, each moved into the box. A bond through a
/// face gives half of itself to either side.
std::vector<std::vector<Position>> pieces_in_box(const Curve& curve);

}  // namespace loopworm
