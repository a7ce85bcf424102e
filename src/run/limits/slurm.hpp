// Asks SLURM when the enclosing job ends.
#pragma once

#include <optional>

namespace loopworm {

/// The seconds that the enclosing SLURM job has left. Empty outside a job, for a job without a
/// limit, and, after a warning, when SLURM does not answer. Call it before MPI starts, since some
/// networks forbid starting a process afterwards.
std::optional<double> slurm_seconds_left();

}  // namespace loopworm
