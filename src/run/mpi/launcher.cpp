#include "run/mpi/launcher.hpp"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <initializer_list>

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

}  // namespace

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
