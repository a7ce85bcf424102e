#pragma once

#include <cstdint>
#include <functional>
#include <utility>

namespace loopworm {

/// Lends the caller control about once a millisecond, however long a bin or a single update is.
/// The callback has no influence on the numbers. It may throw to abandon the bin; the chain is then
/// in mid-update, and must be restored or destroyed.
class Heartbeat {
 public:
  Heartbeat() = default;
  explicit Heartbeat(std::function<void()> callback) : callback_(std::move(callback)) {}

  /// Chains report their work here, in hits or the like.
  void count(std::uint64_t work) {
    work_ += work;
    if (work_ >= period) [[unlikely]] {
      work_ = 0;
      if (callback_) callback_();
    }
  }

 private:
  static constexpr std::uint64_t period = 1U << 17U;
  std::uint64_t work_ = 0;
  std::function<void()> callback_;
};

}  // namespace loopworm
