#include "run/mpi/mpi_version.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>

namespace loopworm {

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> buffer{};
  int length = 0;
  if (MPI_Get_library_version(buffer.data(), &length) != MPI_SUCCESS) return "unknown";
  std::string text = buffer.data();
  std::replace(text.begin(), text.end(), '\t', ' ');
  return text.substr(0, text.find_first_of(",\n"));
}

}  // namespace loopworm
