// A picture as text, for viewers, programs and people.
#pragma once

#include <ostream>
#include <string_view>

#include "picture/picture.hpp"

namespace loopworm {

/// The start of every file holds this, and nothing that a user typed unless it is escaped.
inline constexpr std::string_view picture_mark = "loopworm-configuration";

/// Legacy VTK, for ParaView and VisIt: a line for each piece of a loop in the box.
void write_vtk(std::ostream& out, const Picture& picture);

/// Extended XYZ, for OVITO and ASE: an atom for each occupied site, in the box.
void write_xyz(std::ostream& out, const Picture& picture);

/// Each loop with its positions, not wrapped.
void write_picture_json(std::ostream& out, const Picture& picture);

/// The counts, and the longest loops.
void write_picture_summary(std::ostream& out, const Picture& picture);

}  // namespace loopworm
