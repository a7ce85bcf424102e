#include "run/limits/stop.hpp"

#include <spdlog/fmt/fmt.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <cmath>
#include <csignal>
#include <limits>
#include <vector>

#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

struct Warning {
  int signal;
  std::string_view name;
};

/// What schedulers and `ulimit -t` send before they kill.
constexpr std::array<Warning, 5> warnings = {{{SIGUSR1, "SIGUSR1"},
                                              {SIGUSR2, "SIGUSR2"},
                                              {SIGXCPU, "SIGXCPU"},
                                              {SIGALRM, "SIGALRM"},
                                              {SIGURG, "SIGURG"}}};

std::atomic<int> warned_by = 0;
std::atomic<int> terminated_by = 0;
static_assert(std::atomic<int>::is_always_lock_free, "signal handlers set these");

void note_warning(int signal) { warned_by = signal; }
void note_termination(int signal) { terminated_by = signal; }

void catch_signal(int signal, void (*handler)(int), unsigned flags = 0) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(flags | SA_RESTART);
  sigaction(signal, &action, nullptr);
}

bool is_ignored(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action.sa_handler == SIG_IGN;
}

/// The kernel warns at the soft limit and kills at the hard one, and `ulimit -t` sets both alike.
void ask_for_cpu_warning() {
  rlimit limit{};
  if (getrlimit(RLIMIT_CPU, &limit) != 0 || limit.rlim_max == RLIM_INFINITY) return;
  const double warn_at = std::floor(stopping_time(static_cast<double>(limit.rlim_max), false));
  limit.rlim_cur = std::min(limit.rlim_cur, static_cast<rlim_t>(std::max(warn_at, 1.0)));
  setrlimit(RLIMIT_CPU, &limit);
}

/// The numbers between colons, or none if anything else is there.
std::vector<double> clock_fields(std::string_view text) {
  std::vector<double> fields;
  while (true) {
    const std::string_view field = text.substr(0, text.find(':'));
    const char* end = field.data() + field.size();
    double value = 0;
    const auto [stop, error] = std::from_chars(field.data(), end, value);
    if (field.find_first_not_of("0123456789.") != std::string_view::npos || error != std::errc() ||
        stop != end) {
      return {};
    }
    fields.push_back(value);
    if (field.size() == text.size()) return fields;
    text.remove_prefix(field.size() + 1);
  }
}

}  // namespace

void catch_stop_request() {
  for (const Warning& warning : warnings) catch_signal(warning.signal, note_warning);
}

void catch_termination() {
  catch_signal(SIGTERM, note_termination);
  // A second Ctrl-C ends the process at once.
  catch_signal(SIGINT, note_termination, SA_RESETHAND);
  if (!is_ignored(SIGHUP)) catch_signal(SIGHUP, note_termination);
}

void catch_stop_signals() {
  catch_stop_request();
  catch_termination();
  std::signal(SIGPIPE, SIG_IGN);
  ask_for_cpu_warning();
}

void keep_signals_through(const std::function<void()>& start) {
  std::vector<int> signals = {SIGTERM, SIGINT, SIGHUP, SIGPIPE, SIGXFSZ};
  for (const Warning& warning : warnings) signals.push_back(warning.signal);
  std::vector<struct sigaction> actions(signals.size());
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], nullptr, &actions[i]);
  start();
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &actions[i], nullptr);
}

Stop signalled_stop() {
  if (terminated_by != 0) return Stop::termination;
  return warned_by != 0 ? Stop::request : Stop::none;
}

int stopping_signal() { return terminated_by != 0 ? terminated_by : warned_by; }

std::string_view warning_name(int signal) {
  for (const Warning& warning : warnings) {
    if (warning.signal == signal) return warning.name;
  }
  return "a warning signal";
}

double stopping_time(double limit, bool under_launcher) {
  constexpr double widest_margin = 120;
  if (!under_launcher) return limit - std::min({limit / 4, 1 + limit / 50, widest_margin});
  // mpirun lingers for two seconds after an exit code other than 0.
  return limit - std::min({limit * 0.6, 3 + limit / 50, widest_margin});
}

double hurrying_time(double limit) {
  if (std::isinf(limit)) return limit;
  const double stop_at = stopping_time(limit, true);
  // The last quarter of the margin is for mpirun and the job script.
  return std::max(stop_at, stop_at + 0.75 * (limit - stop_at) - last_patience);
}

std::optional<double> parse_slurm_time(std::string_view text) {
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  const std::vector<double> days = has_days ? clock_fields(text.substr(0, dash)) : std::vector{0.0};
  const std::vector<double> fields = clock_fields(has_days ? text.substr(dash + 1) : text);
  if (days.size() != 1 || fields.empty() || fields.size() > 3) return std::nullopt;
  double seconds = days.front() * 86400;
  double unit = has_days || fields.size() == 3 ? 3600 : 60;
  for (const double field : fields) {
    seconds += field * unit;
    unit /= 60;
  }
  return seconds;
}

double parse_time_limit(std::string_view text) {
  if (find_name(trimmed(text), {"unlimited", "infinite"})) {
    return std::numeric_limits<double>::infinity();
  }
  const std::optional<double> seconds = parse_slurm_time(trimmed(text));
  if (seconds && *seconds > 0) return *seconds;
  throw InputError(fmt::format(
      "--time-limit {}: give a time above zero as SLURM spells it: 90 (minutes), 0:30 (minutes and "
      "seconds), 23:30:00 or 2-00:00:00. Leave the flag out for no limit.",
      excerpt(text)));
}

}  // namespace loopworm
