// What mpirun, srun and the job script tell a process through its environment. Nothing here starts
// MPI.
#pragma once

#include <string_view>

namespace loopworm {

/// A process inherits the variables of the job step or MPI program that it was started from, as
/// under `srun --pty bash`. If it is no rank of theirs, this removes them, or MPI_Init would abort
/// or wait for ranks that never come. Call it before MPI starts.
void leave_enclosing_job();

/// True when mpirun or srun surely started this process as part of an MPI job. Under plain srun
/// only MPI_Init can tell, since a library with PMI-1 joins without such a sign.
bool is_under_launcher();

/// How many processes the launcher says it has started, whether or not MPI joins them.
int launched_processes();

/// This process's place among them.
int launched_rank();

/// False in all processes but one of a job, for --help and --dry-run.
bool is_first_process();

/// MPICH's mpirun gives the later ranks a standard input that never ends, so that they would hang
/// on a campaign that comes from there. This gives them an empty one, as Open MPI does.
void close_idle_input();

/// Appends a line to $LOOPWORM_EXIT_FILE, if that is set: the exit code, or "silent" when a silent
/// rank ended a launch that got somewhere. After a lost node mpirun waits a quarter of an hour for
/// TCP, and the job script learns from this file that the launch is over.
void tell_job_script(std::string_view outcome);

}  // namespace loopworm
