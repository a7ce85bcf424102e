#include "chain/engines/general/passage_kernels.hpp"

#include <array>
#include <bit>
#include <cstring>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "chain/engines/general/passage_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace loopworm::general::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using PassageLanes = hn::CappedTag<std::uint64_t, passage_margin / 4>;

std::uint64_t* words_of(Passage* passages) { return reinterpret_cast<std::uint64_t*>(passages); }

const std::uint64_t* words_of(const Passage* passages) {
  return reinterpret_cast<const std::uint64_t*>(passages);
}

/// Without `entry_bits` it changes nothing.
template <class Words>
Words swap_legs(Words words, Words entry_bits) {
  const auto change = hn::And(hn::Xor(words, hn::ShiftRight<8>(words)), entry_bits);
  return hn::Xor(words, hn::Or(change, hn::ShiftLeft<8>(change)));
}

Passage* find_passage(Passage* end, std::uint64_t key) {
  const PassageLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const auto wanted = hn::Set(d, key);
  const auto key_bits = hn::Set(d, Passage::key_bits);
  while (true) {
    end -= 4 * lanes;
    std::uint32_t found = 0;
#pragma GCC unroll 4
    for (std::ptrdiff_t k = 0; k < 4; ++k) {
      const auto keys = hn::And(hn::LoadU(d, words_of(end + k * lanes)), key_bits);
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(d, hn::Eq(keys, wanted), bits.data());
      found |= std::uint32_t{bits[0]} << (k * lanes);
    }
    if (found != 0) return end + 31 - std::countl_zero(found);
  }
}

void reverse_passages(Passage* low, Passage* high) {
  const hn::CappedTag<std::uint64_t, 4> d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const auto entry_bits = hn::Set(d, Passage::entry_bits);
  const auto reversed = [&](Passage* from) {
    return swap_legs(hn::Reverse(d, hn::LoadU(d, words_of(from))), entry_bits);
  };
  // The two vectors of the last round may overlap; both then write the same values there.
  for (; high - low >= lanes; low += lanes, high -= lanes) {
    const auto front = reversed(high - lanes);
    const auto back = reversed(low);
    hn::StoreU(front, d, words_of(low));
    hn::StoreU(back, d, words_of(high - lanes));
  }
  if (low >= high) return;
  // At most three are left.
  Passage* const middle = low + (high - low) / 2;
  const std::array<Passage, 3> old = {*low, *middle, high[-1]};
  *middle = old[1].reversed();
  *low = old[2].reversed();
  high[-1] = old[0].reversed();
}

void copy_passages(Passage* to, const Passage* from, std::size_t count) {
  std::memcpy(to, from, 2 * sizeof(Passage));
  if (count <= 2) return;
  const hn::CappedTag<std::uint64_t, 4> d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::StoreU(hn::LoadU(d, words_of(from + i)), d, words_of(to + i));
  }
}

void unroll_passages(Passage* to, const Passage* loop, std::size_t length, std::size_t position,
                     bool is_backwards) {
  const PassageLanes d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  // The direction is a coin toss, so it selects masks and a shuffle, and no branch.
  const std::uint64_t backwards = -static_cast<std::uint64_t>(is_backwards);
  const auto flip = static_cast<std::ptrdiff_t>(backwards & (lanes - 1));
  const std::ptrdiff_t advance = lanes * (1 - 2 * static_cast<std::ptrdiff_t>(is_backwards));
  const auto order = hn::IndicesFromVec(d, hn::Xor(hn::Iota(d, 0), hn::Set(d, flip)));
  const auto entry_bits = hn::Set(d, Passage::entry_bits & backwards);
  const auto copy = [&](Passage* target, const Passage* from, const Passage* end) {
    from -= flip;
    do {
      const auto words = hn::TableLookupLanes(hn::LoadU(d, words_of(from)), order);
      hn::StoreU(swap_legs(words, entry_bits), d, words_of(target));
      from += advance;
      target += lanes;
    } while (target < end);
  };
  Passage* const seam = to + (((position + 1) & backwards) | ((length - position) & ~backwards));
  copy(to, loop + position, seam);
  copy(seam, loop + ((length - 1) & backwards), to + length);
}

PassageKernels kernels_of_target() {
  return {find_passage, reverse_passages, copy_passages, unroll_passages};
}

}  // namespace loopworm::general::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loopworm::general {

HWY_EXPORT(kernels_of_target);

PassageKernels passage_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_of_target)(); }

}  // namespace loopworm::general
#endif
