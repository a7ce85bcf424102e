#pragma once

#include <cstdint>
#include <limits>

namespace loopworm {

/// Divides 32-bit numbers by a fixed one, with one multiplication.
class Divisor {
 public:
  struct Result {
    std::uint32_t quotient;
    std::uint32_t remainder;
  };

  explicit Divisor(std::uint32_t value = 1)
      : reciprocal_(std::numeric_limits<std::uint64_t>::max() / value), value_(value) {}

  [[nodiscard]] std::uint32_t value() const { return value_; }

  /// The reciprocal is rounded down, so the product falls just short of (number + 1) / value.
  [[nodiscard]] Result divide(std::uint32_t number) const {
    __extension__ using Wide = unsigned __int128;
    const auto quotient =
        static_cast<std::uint32_t>(Wide{std::uint64_t{number} + 1} * reciprocal_ >> 64U);
    return {quotient, number - quotient * value_};
  }

 private:
  std::uint64_t reciprocal_;
  std::uint32_t value_;
};

}  // namespace loopworm
