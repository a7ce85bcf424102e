// Vector operations on arrays of passages, chosen for the processor at run time.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chain/engines/general/passage.hpp"

namespace loopworm::general {

/// The kernels work in whole vectors, and may read this many entries beyond either end of an array.
inline constexpr std::size_t passage_margin = 32;

struct PassageKernels {
  /// The last passage before `end` with this key. There must be one.
  Passage* (*find)(Passage* end, std::uint64_t key);
  /// Reverses the order of the passages, and each of them.
  void (*reverse)(Passage* begin, Passage* end);
  /// It may fill `to` up to the next power of two.
  void (*copy)(Passage* to, const Passage* from, std::size_t count);
  /// Once round a loop from a position, with its direction or against. It may overwrite
  /// `passage_margin` entries behind its output.
  void (*unroll)(Passage* to, const Passage* loop, std::size_t length, std::size_t position,
                 bool is_backwards);
};

PassageKernels passage_kernels();

}  // namespace loopworm::general
