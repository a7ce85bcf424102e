#include "run/mpi/patience.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "run/limits/clock.hpp"
#include "run/limits/stop.hpp"
#include "run/mpi/launcher.hpp"

namespace loopworm {

void Nap::take() {
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds_));
  microseconds_ = std::min(microseconds_ * 3 / 2, 2000);
}

double Silence::patience() {
  static const double seconds = [] {
    const char* text = std::getenv("LOOPWORM_PATIENCE");
    const double given = text != nullptr ? std::atof(text) : 0;
    return given > 0 ? given : 600;
  }();
  return seconds;
}

double Silence::speaking_period() { return std::min(patience() / 10, 60.0); }

bool Silence::is_too_long(double now, double hurry_at, double factor) {
  const double step = now - std::exchange(last_look_, now);
  seconds_ += std::min(step, speaking_period());
  if (now > hurry_at) late_seconds_ += std::min(step, 1.0);
  return seconds_ > factor * patience() || late_seconds_ > factor * last_patience;
}

std::string Silence::duration() const { return format_duration(std::min(seconds_, patience())); }

Watchdog::Watchdog() : thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void Watchdog::watch(const std::stop_token& stop) {
  const std::chrono::duration<double> period(std::min(Silence::speaking_period(), 0.5));
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopped;
  Silence silence;
  // MPI_Init, before the first pulse, gets a minute however short the patience.
  double factor = std::max(1.0, 60 / Silence::patience());
  while (!silence.is_too_long(wall_seconds(), hurry_at_, factor)) {
    stopped.wait_for(lock, stop, period, [] { return false; });
    if (stop.stop_requested()) return;
    if (!has_pulse_.exchange(false, std::memory_order_relaxed)) continue;
    silence.broken();
    factor = 1.5;  // A peer that notices the silence first can say more about it.
  }
  spdlog::error(
      "rank {}: stuck for over {} in MPI or in the file system. Check the nodes and the file "
      "system, then run the same command again; finished bins are kept.",
      launched_rank(), silence.duration());
  tell_job_script("1");
  std::_Exit(1);
}

}  // namespace loopworm
