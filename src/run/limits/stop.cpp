#include "run/limits/stop.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <csignal>
#include <limits>
#include <vector>

#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

std::atomic<bool> stop_requested = false;
std::atomic<bool> terminated = false;
static_assert(std::atomic<bool>::is_always_lock_free, "signal handlers set these");

void note_signal(int number) { (number == SIGUSR1 ? stop_requested : terminated) = true; }

void catch_signal(int number, unsigned flags) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = static_cast<int>(flags | SA_RESTART);
  sigaction(number, &action, nullptr);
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

void catch_stop_request() { catch_signal(SIGUSR1, 0); }

void catch_stop_signals() {
  catch_stop_request();
  catch_signal(SIGTERM, 0);
  catch_signal(SIGINT, SA_RESETHAND);  // A second Ctrl-C ends the process at once.
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) catch_signal(SIGHUP, 0);  // nohup keeps its meaning.
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size then fails the write, with a message.
}

Stop signalled_stop() {
  if (terminated) return Stop::termination;
  return stop_requested ? Stop::request : Stop::none;
}

double stopping_time(double limit, bool under_launcher) {
  constexpr double widest_margin = 120;
  if (!under_launcher) return limit - std::min({limit / 4, 1 + limit / 50, widest_margin});
  // mpirun lingers for two seconds after an exit code other than 0.
  return limit - std::min({limit * 0.6, 3 + limit / 50, widest_margin});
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
