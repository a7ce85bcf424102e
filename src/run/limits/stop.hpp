// Why a launch stops before its work is done: signals and the time limit.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace loopworm {

/// A later reason overrides an earlier one.
enum class Stop : std::uint8_t {
  none,
  request,  ///< SIGUSR1
  time_limit,
  termination,  ///< SIGTERM, SIGINT or SIGHUP; under mpirun, SIGKILL follows in a second.
  failure,
};

void catch_stop_signals();

/// What the signals caught so far ask for.
Stop signalled_stop();

/// When to stop so that the launch has ended by `limit`; both in seconds from its start.
double stopping_time(double limit, bool under_launcher);

/// Seconds, or nothing for text that is no SLURM time.
std::optional<double> parse_slurm_time(std::string_view text);

}  // namespace loopworm
