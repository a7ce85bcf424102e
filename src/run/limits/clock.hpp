#pragma once

#include <string>

namespace loopworm {

/// Seconds since this process started.
double wall_seconds();

/// CPU time of the calling thread.
double cpu_seconds();

/// "0.3 s", "12 min 5 s", "3 h 20 min", "2 d 4 h".
std::string format_duration(double seconds);

}  // namespace loopworm
