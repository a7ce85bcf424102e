// Why a launch stops before its work is done: signals and the time limit.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace loopworm {

/// A later reason overrides an earlier one.
enum class Stop : std::uint8_t {
  none,
  request,  ///< A warning from a scheduler or a limit, such as SIGUSR1.
  time_limit,
  termination,  ///< SIGTERM, SIGINT or SIGHUP. Under mpirun SIGKILL follows, in 0.25 to 1 s.
  failure,
};

/// From here on the warning signals are noted, and do not end the process.
void catch_stop_request();

/// The same for SIGTERM and SIGINT, and for SIGHUP except under nohup.
void catch_termination();

/// Both. Also makes a closed pipe harmless, and has the limit on CPU time send a warning first.
void catch_stop_signals();

/// Runs `start`, and then puts back the signals' handlers as they were. In MPI_Init, UCX takes
/// SIGHUP and MPICH takes SIGUSR1.
void keep_signals_through(const std::function<void()>& start);

/// What the signals caught so far ask for.
Stop signalled_stop();

/// The signal behind `signalled_stop`, or 0.
int stopping_signal();

/// "SIGUSR2", for a warning signal.
std::string_view warning_name(int signal);

/// When to stop so that the launch has ended by `limit`; both in seconds from its start.
double stopping_time(double limit, bool under_launcher);

/// How many seconds a rank may be silent from `hurrying_time` on.
inline constexpr double last_patience = 5;

/// When to lose patience with silent ranks, so that even then the job ends by its limit.
double hurrying_time(double limit);

/// Seconds, or nothing for text that is no SLURM time.
std::optional<double> parse_slurm_time(std::string_view text);

/// Seconds, from SLURM's spellings: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. Throws InputError.
double parse_time_limit(std::string_view text);

}  // namespace loopworm
