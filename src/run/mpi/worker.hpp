#pragma once

#include "run/mpi/messages.hpp"

namespace loopworm {

/// The whole life of every rank but the master: it runs what it is given until the verdict, and
/// then ends MPI. The job's exit code is the master's.
void work_for_master(World& world);

}  // namespace loopworm
