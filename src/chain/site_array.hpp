#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <span>

#include "lattice/lattice.hpp"

namespace loopworm {

/// One value for each slot of a lattice. Large arrays ask for huge pages, because a step along z
/// otherwise lands on another page every time.
template <class Value>
class SiteArray {
 public:
  /// Sites start as zero and ghosts as `ghost`.
  explicit SiteArray(const Lattice& lattice, Value ghost = 0) {
    constexpr std::size_t huge_page = std::size_t{1} << 21U;
    const std::size_t needed = lattice.slots() * sizeof(Value);
    const std::size_t alignment = needed > huge_page / 8 ? huge_page : 64;
    const std::size_t bytes = (needed + alignment - 1) / alignment * alignment;
    values_.reset(static_cast<Value*>(std::aligned_alloc(alignment, bytes)));
    if (!values_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(values_.get(), bytes, MADV_HUGEPAGE);
#endif
    size_ = (needed + 63) / 64 * 64 / sizeof(Value);
    std::fill_n(data(), size_, ghost);
    if (ghost == 0) return;
    lattice.for_each_cell([&](const Coordinates& cell) {
      std::fill_n(data() + lattice.site_in(cell, 0), lattice.kinds(), 0);
    });
  }

  Value& operator[](Site site) { return data()[site]; }
  Value operator[](Site site) const { return values_.get()[site]; }
  Value* data() { return values_.get(); }
  /// A whole number of cache lines.
  std::span<Value> slots() { return {data(), size_}; }

 private:
  struct Free {
    void operator()(Value* values) const { std::free(values); }
  };
  std::unique_ptr<Value, Free> values_;
  std::size_t size_ = 0;
};

}  // namespace loopworm
