// The bytes and LEB128 numbers that all saved forms are made of.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "chain/chain.hpp"

namespace loopworm {

/// The first byte of a saved configuration.
enum SavedForm : std::uint8_t {
  saved_loops = 1,
  saved_walk = 2,
  saved_spins = 3,
  saved_count = 4,
  saved_strands = 5,
  saved_path = 6,
};

inline void require_valid(bool condition, const char* problem) {
  if (!condition) throw InvalidConfiguration(std::string("the saved configuration ") + problem);
}

inline void put_number(Configuration& bytes, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7U) bytes.push_back(static_cast<std::uint8_t>(number | 0x80U));
  bytes.push_back(static_cast<std::uint8_t>(number));
}

inline std::uint8_t take_byte(std::span<const std::uint8_t>& bytes) {
  require_valid(!bytes.empty(), "is cut short");
  const std::uint8_t value = bytes.front();
  bytes = bytes.subspan(1);
  return value;
}

inline std::uint64_t take_number(std::span<const std::uint8_t>& bytes) {
  std::uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    require_valid(shift < 56, "holds an overlong number");
    const std::uint64_t group = take_byte(bytes);
    value |= (group & 0x7FU) << shift;
    if (group < 0x80) return value;
  }
}

}  // namespace loopworm
