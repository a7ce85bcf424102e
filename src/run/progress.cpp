#include "run/progress.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "run/limits/clock.hpp"
#include "text/terminal.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

constexpr double bar_period = 0.25;
/// Log lines come at doubling intervals between these bounds.
constexpr double first_line_seconds = 10;
constexpr double longest_line_period = 600;

bool is_watched_on_terminal() {
  const char* kind = std::getenv("TERM");
  return (kind == nullptr || std::string_view(kind) != "dumb") &&
         shows_unfinished_lines(STDERR_FILENO);
}

}  // namespace

std::string Workload::bins_text(const Tally& done) const {
  return fmt::format("{} of {} bins", bins_before + done.bins, bins_before + bins);
}

ProgressDisplay::ProgressDisplay(const Workload& workload, std::uint64_t ranks)
    : workload_(workload),
      ranks_(ranks),
      on_terminal_(is_watched_on_terminal()),
      started_(wall_seconds()),
      next_showing_(started_ + (on_terminal_ ? bar_period : first_line_seconds)) {}

void ProgressDisplay::show(const Tally& done, double now) {
  const double elapsed = now - started_;
  const double launched = std::clamp(done.modelled_seconds / workload_.modelled_seconds, 0.0, 1.0);
  // Of all the work, with that of earlier launches, as `status` counts it.
  const double share = 1 - (1 - launched) * workload_.modelled_seconds / workload_.modelled_whole;
  const double left = elapsed * (1 - launched) / launched;
  const std::string estimate =
      launched == 0  ? "no estimate yet"
      : on_terminal_ ? fmt::format("{} left on {}", brief_duration(std::max(left, 0.1)),
                                   counted(ranks_, "rank"))
                     : format_duration(left) + " left";
  const std::string text = fmt::format("{}%, {}, {}", static_cast<int>(100 * share),
                                       workload_.bins_text(done), estimate);
  if (!on_terminal_) {
    spdlog::info("{}", text);
    next_showing_ = now + std::min(elapsed, longest_line_period);
    return;
  }
  constexpr std::size_t width = 20;
  const std::string filled(static_cast<std::size_t>(share * width), '#');
  const std::string line = fmt::format("[{:<{}}] {}", filled, width, text);
  std::fprintf(stderr, "\r%s\x1b[K", line.substr(0, terminal_columns(STDERR_FILENO) - 1).c_str());
  bar_is_shown_ = true;
  next_showing_ = now + bar_period;
}

void ProgressDisplay::clear() {
  if (std::exchange(bar_is_shown_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace loopworm
