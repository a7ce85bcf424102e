#include "point_table.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>

#include "campaign/replica.hpp"

namespace loopworm::cli {

std::string point_table(const Cells& header, const std::vector<std::pair<Point, Cells>>& rows) {
  const auto line = [](std::string L, std::string x, Cells cells) {
    cells.insert(cells.begin(), {std::move(L), std::move(x)});
    return cells;
  };
  std::string text;
  for (auto first = rows.begin(); first != rows.end();) {
    const std::string title = describe_model(first->first);
    const auto end = std::find_if(first, rows.end(),
                                  [&](auto& row) { return describe_model(row.first) != title; });
    std::vector group(first, end);
    std::ranges::stable_sort(group, {}, [](const auto& row) { return row.first.L; });
    std::vector<Cells> lines = {line("L", "x", header)};
    for (const auto& [point, cells] : group) {
      lines.push_back(line(std::to_string(point.L), fmt::format("{:.12g}", point.x), cells));
    }
    text += title + '\n' + aligned(lines, "><>", terminal_columns(STDOUT_FILENO)) + '\n';
    first = end;
  }
  return text;
}

}  // namespace loopworm::cli
