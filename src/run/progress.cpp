#include "run/progress.hpp"

#include <spdlog/spdlog.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "run/limits/clock.hpp"

namespace loopworm {
namespace {

constexpr double bar_period = 0.25;
/// Log lines come at doubling intervals between these bounds.
constexpr double first_line_seconds = 10;
constexpr double longest_line_period = 600;

/// mpirun gives its ranks a pipe, and passes what they write to its own standard error.
bool mpirun_writes_to_terminal() {
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr) return false;
  const std::filesystem::path parent = fmt::format("/proc/{}", getppid());
  std::string name;
  std::ifstream(parent / "comm") >> name;
  const bool is_mpirun = name.starts_with("mpirun") || name.starts_with("mpiexec") ||
                         name == "orterun" || name == "prterun" || name == "prte";
  std::error_code unknown;
  const std::string device = std::filesystem::read_symlink(parent / "fd" / "2", unknown);
  return is_mpirun && (device.starts_with("/dev/pts/") || device.starts_with("/dev/tty"));
}

bool is_watched_on_terminal() {
  const char* kind = std::getenv("TERM");
  if (kind != nullptr && std::string_view(kind) == "dumb") return false;
  return isatty(STDERR_FILENO) != 0 || mpirun_writes_to_terminal();
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

std::string Workload::bins_text(const Tally& done) const {
  return fmt::format("{} of {} bins", bins_before + done.bins, bins_before + bins);
}

ProgressDisplay::ProgressDisplay(const Workload& workload)
    : workload_(workload),
      on_terminal_(is_watched_on_terminal()),
      started_(wall_seconds()),
      next_showing_(started_ + (on_terminal_ ? bar_period : first_line_seconds)) {}

void ProgressDisplay::show(const Tally& done, double now) {
  const double elapsed = now - started_;
  const double share = std::clamp(done.modelled_seconds / workload_.modelled_seconds, 0.0, 1.0);
  const std::string text = fmt::format(
      "{}%, {}, {}", static_cast<int>(100 * share), workload_.bins_text(done),
      share > 0 ? format_duration(elapsed * (1 - share) / share) + " left" : "no estimate yet");
  if (!on_terminal_) {
    spdlog::info("{}", text);
    next_showing_ = now + std::min(elapsed, longest_line_period);
    return;
  }
  constexpr std::size_t width = 24;
  const std::string filled(static_cast<std::size_t>(share * width), '#');
  const std::string line = fmt::format("[{:<{}}] {}", filled, width, text);
  std::fprintf(stderr, "\r%s\x1b[K", line.substr(0, terminal_columns() - 1).c_str());
  bar_is_shown_ = true;
  next_showing_ = now + bar_period;
}

void ProgressDisplay::clear() {
  if (std::exchange(bar_is_shown_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace loopworm
