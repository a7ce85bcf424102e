#include "run/mpi/launcher.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <string>
#include <vector>

namespace loopworm {
namespace {

const char* first_variable_set(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* value = std::getenv(name)) return value;
  }
  return nullptr;
}

const char* rank_for_mpi() {
  return first_variable_set({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
}

bool variable_is(const char* name, std::string_view value) {
  const char* found = std::getenv(name);
  return found != nullptr && found == value;
}

/// The process that SLURM started, of which this one may be a descendant. 0 if there is none.
pid_t slurm_task() {
  const char* task = std::getenv("SLURM_TASK_PID");
  return task != nullptr ? std::atoi(task) : 0;
}

/// `srun --pty` gives the first task the terminal, and the other shells end for lack of input. A
/// shell puts what is typed at it into a new process group, and a script that all tasks run does
/// not.
bool was_typed_at_shell_of_step() {
  return std::getenv("SLURM_PTY_PORT") != nullptr && variable_is("SLURM_PROCID", "0") &&
         (slurm_task() == 0 || getpgid(slurm_task()) != getpgrp());
}

/// A batch job keeps the variables of the step that submitted it. Only the title of its script's
/// parent, "slurmstepd: [7.batch]", shows that it is no step.
bool is_in_batch_script() {
  std::ifstream status("/proc/" + std::to_string(slurm_task()) + "/status");
  for (std::string word; status >> word;) {
    if (word != "PPid:" || !(status >> word)) continue;
    std::string title;
    std::getline(std::ifstream("/proc/" + word + "/cmdline"), title);
    return title.find(".batch]") != std::string::npos;
  }
  return false;
}

bool is_alone_in_step() {
  if (first_variable_set({"SLURM_STEP_ID", "SLURM_STEP_NUM_TASKS"}) == nullptr) return false;
  if (was_typed_at_shell_of_step() || is_in_batch_script()) return true;
  // A step's link to MPI serves one MPI_Init, so it is left to the task itself.
  return launched_processes() == 1 && !(is_under_launcher() && slurm_task() == getpid());
}

/// MPI_Init of a lone process, such as Python with mpi4py, leaves these for its children.
bool is_child_of_lone_mpi_program() {
  return variable_is("OMPI_MCA_ess", "singleton") && std::getenv("PMIX_RANK") != nullptr;
}

bool tells_of_a_job(std::string_view name) {
  for (const char* start : {"SLURM_STEP", "PMI_", "PMIX_RANK", "PMIX_NAMESPACE", "PMIX_SERVER_",
                            "PMIX_DSTORE_", "PMIX_GDS_MODULE", "OMPI_MCA_orte_launch", "ORTE_"}) {
    if (name.starts_with(start)) return true;
  }
  return name == "OMPI_MCA_ess" || name == "OMPI_MCA_pmix";
}

}  // namespace

void leave_enclosing_job() {
  // Open MPI's and MPICH's mpirun set these, also inside a step.
  if (first_variable_set({"OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID"}) != nullptr) return;
  if (!is_alone_in_step() && !is_child_of_lone_mpi_program()) return;
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    names.emplace_back(text.substr(0, text.find('=')));
  }
  for (const std::string& name : names) {
    if (tells_of_a_job(name)) unsetenv(name.c_str());
  }
}

bool is_under_launcher() { return rank_for_mpi() != nullptr; }

int launched_processes() {
  const char* count =
      first_variable_set({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
  return count != nullptr ? std::atoi(count) : 1;
}

int launched_rank() {
  const char* rank = rank_for_mpi();
  if (rank == nullptr && launched_processes() > 1) rank = std::getenv("SLURM_PROCID");
  return rank != nullptr ? std::atoi(rank) : 0;
}

bool is_first_process() { return launched_rank() == 0; }

void close_idle_input() {
  if (is_first_process() || std::getenv("MPI_LOCALRANKID") == nullptr) return;
  [[maybe_unused]] const FILE* empty = std::freopen("/dev/null", "r", stdin);
}

void tell_job_script(std::string_view outcome) {
  const char* path = std::getenv("LOOPWORM_EXIT_FILE");
  if (path == nullptr) return;
  // Opened for reading too, so that no file is created on the nodes where the script does not run.
  std::fstream(path, std::ios::in | std::ios::out | std::ios::ate) << outcome << '\n';
}

}  // namespace loopworm
