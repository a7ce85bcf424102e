#include "io/hdf5_version.hpp"

#include <hdf5.h>

namespace loopworm {

std::string hdf5_version() {
  unsigned series = 0;
  unsigned feature = 0;
  unsigned release = 0;
  if (H5get_libversion(&series, &feature, &release) < 0) return "unknown";
  return std::to_string(series) + '.' + std::to_string(feature) + '.' + std::to_string(release);
}

}  // namespace loopworm
