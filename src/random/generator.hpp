// The random stream of one bin.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "random/stream_key.hpp"

namespace loopworm {

/// xoshiro256++ (Blackman and Vigna, arXiv:1805.01407). Its state is the Philox4x64-10 block of
/// the replica's key and the bin's number, so any bin can start without those before it.
class Generator {
 public:
  using State = std::array<std::uint64_t, 4>;

  Generator(const StreamKey& key, std::int64_t bin);
  explicit Generator(const State& state) : state_(state) {}

  std::uint64_t operator()() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t word = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return word;
  }

  /// One of 0 .. count - 1, and a word independent of it. Both are uniform up to count / 2^64.
  struct Split {
    std::uint64_t choice;
    std::uint64_t rest;
  };
  Split split(std::uint64_t count) { return split((*this)(), count); }
  static Split split(std::uint64_t word, std::uint64_t count) {
    __extension__ using Wide = unsigned __int128;
    const Wide product = Wide{word} * count;
    return {static_cast<std::uint64_t>(product >> 64U), static_cast<std::uint64_t>(product)};
  }

  std::uint64_t below(std::uint64_t count) { return split(count).choice; }

  /// In [0, 1).
  double uniform() { return static_cast<double>((*this)() >> 11U) * 0x1p-53; }

 private:
  State state_{};
};

/// A probability in the form that compares with a random word. It ignores the word's lowest bit,
/// which remains free for a coin toss.
class Chance {
 public:
  Chance() = default;
  /// Values above 1 are certain.
  explicit Chance(double probability)
      : threshold_(static_cast<std::uint64_t>((probability < 1 ? probability : 1) * 0x1p63)) {}

  [[nodiscard]] bool holds(std::uint64_t word) const { return (word >> 1U) < threshold_; }

 private:
  std::uint64_t threshold_ = 0;
};

}  // namespace loopworm
