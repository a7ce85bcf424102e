#include "point_table.hpp"

#include <unistd.h>

#include <algorithm>

#include "campaign/replica.hpp"

namespace loopworm::cli {

std::string point_table(const Cells& header, const std::vector<std::pair<Point, Cells>>& rows,
                        const TemperatureLegend& legend) {
  std::string text;
  for (auto first = rows.begin(); first != rows.end();) {
    const std::string title = describe_model(first->first);
    const auto end = std::find_if(first, rows.end(),
                                  [&](auto& row) { return describe_model(row.first) != title; });
    std::vector group(first, end);
    std::ranges::stable_sort(group, {}, [](const auto& row) { return row.first.L; });
    const bool has_T = legend.shows(first->first);
    const auto line = [&](std::string L, std::string x, std::string T, Cells cells) {
      if (has_T) cells.insert(cells.begin(), std::move(T));
      cells.insert(cells.begin(), {std::move(L), std::move(x)});
      return cells;
    };
    std::vector<Cells> lines = {line("L", "x", "T", header)};
    for (const auto& [point, cells] : group) {
      lines.push_back(line(field_word(point.L), field_word(point.x), legend.cell(point), cells));
    }
    text += title + '\n' + aligned(lines, has_T ? "><<>" : "><>", terminal_columns(STDOUT_FILENO)) +
            '\n';
    first = end;
  }
  return text;
}

std::string legend_text(const TemperatureLegend& legend) {
  std::string text;
  for (const std::string& paragraph : legend.paragraphs()) {
    text += '\n';
    text += is_terminal(STDOUT_FILENO) ? wrapped(paragraph, terminal_columns(STDOUT_FILENO))
                                       : paragraph + '\n';
  }
  return text;
}

}  // namespace loopworm::cli
