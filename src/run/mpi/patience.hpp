// How long a rank waits for another, and for itself. Not every launcher notices a rank that hangs.
#pragma once

#include <atomic>
#include <limits>
#include <string>
#include <thread>

namespace loopworm {

inline constexpr double never = std::numeric_limits<double>::infinity();

/// Sleeps between looks for a message: briefly at first, then up to 2 ms.
class Nap {
 public:
  void take();

 private:
  int microseconds_ = 20;
};

/// The time since a peer was last heard. Time in which this process did not run either, as in a
/// suspended job, does not count.
class Silence {
 public:
  /// Ten minutes, or $LOOPWORM_PATIENCE seconds.
  static double patience();
  /// How often a rank should speak when it has nothing to say.
  static double speaking_period();

  void broken() { seconds_ = late_seconds_ = 0; }

  /// From `hurry_at` on, which `hurrying_time` gives, `last_patience` is enough. A peer may be
  /// given `factor` times as long.
  bool is_too_long(double now, double hurry_at = never, double factor = 1);

  /// "10 min 0 s"
  [[nodiscard]] std::string duration() const;

 private:
  double seconds_ = 0;
  double late_seconds_ = 0;
  double last_look_ = 0;
};

/// Ends the process when its main thread is stuck where it cannot look at a clock: in a collective
/// call that a peer never joins, or in a file system. Its thread never calls MPI.
class Watchdog {
 public:
  Watchdog();

  /// The main thread's sign of life.
  void pulse() { has_pulse_.store(true, std::memory_order_relaxed); }
  void hurry_at(double time) { hurry_at_ = time; }

 private:
  void watch(const std::stop_token& stop);

  std::atomic<bool> has_pulse_ = false;
  std::atomic<double> hurry_at_ = never;
  std::jthread thread_;
};

}  // namespace loopworm
