#pragma once

#include <algorithm>
#include <span>

#include "chain/huge_pages.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// One value for each slot of a lattice.
template <class Value>
class SiteArray {
 public:
  /// Sites start as zero and ghosts as `ghost`.
  explicit SiteArray(const Lattice& lattice, Value ghost = 0)
      : values_((lattice.slots() + 63) / 64 * 64, ghost) {
    if (ghost == 0) return;
    lattice.for_each_cell([&](const Coordinates& cell) {
      std::fill_n(data() + lattice.site_in(cell, 0), lattice.kinds(), 0);
    });
  }

  Value& operator[](Site site) { return data()[site]; }
  Value operator[](Site site) const { return values_.data()[site]; }
  Value* data() { return values_.data(); }
  /// A whole number of cache lines.
  std::span<Value> slots() { return values_; }

 private:
  HugeVector<Value> values_;
};

}  // namespace loopworm
