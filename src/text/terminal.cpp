#include "text/terminal.hpp"

#include <spdlog/fmt/fmt.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <optional>

namespace loopworm {
namespace {

std::filesystem::path parent_process() { return fmt::format("/proc/{}", getppid()); }

std::string name_of_parent() {
  std::string name;
  std::ifstream(parent_process() / "comm") >> name;
  return name;
}

/// What Open MPI 5's mpirun becomes.
constexpr std::string_view prterun = "prterun";

/// mpirun gives its ranks a terminal for output and a pipe for errors, whatever it has itself.
std::optional<bool> mpirun_has_terminal(int descriptor) {
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr) return std::nullopt;
  const std::string name = name_of_parent();
  const bool is_mpirun = name.starts_with("mpirun") || name.starts_with("mpiexec") ||
                         name == "orterun" || name == prterun;
  std::error_code unknown;
  const std::string device =
      std::filesystem::read_symlink(parent_process() / "fd" / std::to_string(descriptor), unknown);
  return is_mpirun && (device.starts_with("/dev/pts/") || device.starts_with("/dev/tty"));
}

/// In characters of UTF-8.
std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

std::size_t end_of_word(std::string_view text) {
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '`') is_quoted = !is_quoted;
    if (text[i] == ' ' && !is_quoted) return i;
  }
  return text.size();
}

std::vector<std::size_t> column_widths(const std::vector<Cells>& rows) {
  std::vector<std::size_t> widths;
  for (const Cells& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  return widths;
}

}  // namespace

bool is_terminal(int descriptor) {
  return mpirun_has_terminal(descriptor).value_or(isatty(descriptor) != 0);
}

bool shows_unfinished_lines(int descriptor) {
  return is_terminal(descriptor) && name_of_parent() != prterun;
}

std::size_t terminal_columns(int descriptor) {
  winsize size{};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : usual_columns;
}

std::string wrapped(std::string_view text, std::size_t columns, std::size_t indent) {
  std::string lines;
  for (std::size_t used = 0; !text.empty();) {
    const std::string_view word = text.substr(0, end_of_word(text));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    if (used > indent && used + width_of(word) > columns) {
      lines.back() = '\n';
      lines.append(used = indent, ' ');
    }
    lines.append(word) += ' ';
    used += width_of(word) + 1;
  }
  lines.erase(lines.find_last_not_of(' ') + 1);
  return lines + '\n';
}

std::size_t aligned_width(const std::vector<Cells>& rows) {
  const std::vector<std::size_t> widths = column_widths(rows);
  return widths.empty() ? 0 : std::accumulate(widths.begin(), widths.end(), 2 * widths.size() - 2);
}

std::string aligned(const std::vector<Cells>& rows, std::string_view sides, std::size_t columns) {
  const std::vector<std::size_t> widths = column_widths(rows);
  const std::string_view gap = aligned_width(rows) > columns ? " " : "  ";
  std::string table;
  for (const Cells& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - width_of(row[i]), ' ');
      const bool is_left = sides[std::min(i, sides.size() - 1)] == '<';
      line.append(is_left ? row[i] + padding : padding + row[i]).append(gap);
    }
    table.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  }
  return table;
}

}  // namespace loopworm
