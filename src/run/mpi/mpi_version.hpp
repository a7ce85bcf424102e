#pragma once

#include <string>

namespace loopworm {

/// The library that is loaded, such as "Open MPI v4.1.4". Does not start MPI.
std::string mpi_version();

}  // namespace loopworm
