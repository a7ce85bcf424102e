// Whether a person is watching, and text laid out for that person's screen.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace loopworm {

inline constexpr std::size_t usual_columns = 80;

/// Whether what is written to the descriptor reaches a terminal, directly or through mpirun.
bool is_terminal(int descriptor);
/// Likewise, but not through Open MPI 5, which passes on only whole lines.
bool shows_unfinished_lines(int descriptor);

/// `usual_columns` where the descriptor tells none.
std::size_t terminal_columns(int descriptor);

/// Lines of at most `columns`, broken at spaces, each with its line end. All but the first begin
/// with `indent` spaces. A command in backquotes stays on one line, so that it can be copied.
std::string wrapped(std::string_view text, std::size_t columns, std::size_t indent = 0);

using Cells = std::vector<std::string>;

/// A table. `sides` has < or > for each column, and its last letter serves all further ones. The
/// gaps shrink from two spaces to one if that keeps it within `columns`.
std::string aligned(const std::vector<Cells>& rows, std::string_view sides,
                    std::size_t columns = std::string::npos);

/// Of the longest line that `aligned` gives with full gaps.
std::size_t aligned_width(const std::vector<Cells>& rows);

}  // namespace loopworm
