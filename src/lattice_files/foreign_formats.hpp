// Files of other programs that hold a lattice, but that loopworm does not read.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace loopworm {

/// If the text is in such a format: its name, and how to make a lattice file of it.
std::optional<std::string> foreign_format_advice(std::string_view text, std::string_view file);

}  // namespace loopworm
