// Vector operations on arrays of passages, chosen for the processor at run time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chain/engines/general/passage.hpp"

namespace loopworm::general {

/// `find` may read this many entries before the start of an array.
inline constexpr std::size_t passage_margin = 32;

struct PassageKernels {
  /// The last passage before `end` with this key. There must be one.
  Passage* (*find)(Passage* end, std::uint64_t key);
  /// Reverses the order of the passages, and each of them.
  void (*reverse)(Passage* begin, Passage* end);
};

PassageKernels passage_kernels();

}  // namespace loopworm::general
