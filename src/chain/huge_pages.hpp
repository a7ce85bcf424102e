#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <new>
#include <vector>

namespace loopworm {

/// Large arrays that are read at random ask for huge pages, or nearly every access would miss the
/// TLB too. Small ones start on a cache line.
template <class Value>
struct HugePageAllocator {
  using value_type = Value;
  static constexpr std::size_t huge_page = std::size_t{1} << 21U;

  HugePageAllocator() = default;
  template <class Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    const std::size_t needed = count * sizeof(Value);
    const std::size_t alignment = needed > huge_page / 8 ? huge_page : 64;
    const std::size_t bytes = (needed + alignment - 1) / alignment * alignment;
    void* const memory = std::aligned_alloc(alignment, bytes);
    if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return static_cast<Value*>(memory);
  }
  void deallocate(Value* values, std::size_t /*count*/) { std::free(values); }

  friend bool operator==(const HugePageAllocator&, const HugePageAllocator&) = default;
};

template <class Value>
using HugeVector = std::vector<Value, HugePageAllocator<Value>>;

}  // namespace loopworm
