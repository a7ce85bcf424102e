// For arrays that outgrow the cache.
#pragma once

#include <cstddef>
#include <cstdint>

namespace loopworm {

/// About one core's share of the last cache. A larger array of marks is read from main memory.
inline constexpr std::size_t cached_bytes = 4U << 20U;

/// The address may lie outside the array, so it is computed as a number.
template <class Value>
void prefetch_at(const Value* values, std::ptrdiff_t index) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(values) + index * sizeof(Value);
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
  asm volatile("");  // GCC drops calls of a function that does nothing but prefetch.
}

}  // namespace loopworm
