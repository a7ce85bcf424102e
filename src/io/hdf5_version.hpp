#pragma once

#include <string>

namespace loopworm {

/// The library that is loaded, such as "1.10.8".
std::string hdf5_version();

}  // namespace loopworm
