// Preloaded, this gives the real MPI and file system the habits of others. Each has a variable:
//
//   MOCK_STALL=CALL     rank 0 stops as it enters MPI_File_open or MPI_File_close
//   MOCK_TAKE_SIGNALS   MPI_Init ignores the stop signals from then on, as MPICH and UCX may
//   MOCK_PMI1           until MPI_Init, nothing but SLURM's variables shows that there is a job
//   MOCK_MOUNTS=FILE    that file is the table of mounts, and every file system claims to be NFS
//   MOCK_SLOW_SYNC=FILE fdatasync takes as long as that file exists
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static const char* const launcher_names[] = {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE",
                                             "PMIX_RANK"};
static char* launcher_values[3];

__attribute__((constructor)) static void hide_launcher(void) {
  if (!getenv("MOCK_PMI1") || !getenv("PMIX_RANK")) return;
  setenv("SLURM_PROCID", getenv("PMIX_RANK"), 1);
  setenv("SLURM_STEP_NUM_TASKS", getenv("OMPI_COMM_WORLD_SIZE"), 1);
  for (int i = 0; i < 3; ++i) {
    launcher_values[i] = strdup(getenv(launcher_names[i]));
    unsetenv(launcher_names[i]);
  }
}

int MPI_Init_thread(int* count, char*** words, int wanted, int* provided) {
  for (int i = 0; i < 3 && launcher_values[i]; ++i)
    setenv(launcher_names[i], launcher_values[i], 1);
  const int result = REAL(MPI_Init_thread)(count, words, wanted, provided);
  if (getenv("MOCK_TAKE_SIGNALS")) {
    signal(SIGUSR1, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
  }
  return result;
}

static void stall_in(const char* call) {
  const char *wanted = getenv("MOCK_STALL"), *rank = getenv("PMIX_RANK");
  if (wanted && rank && strcmp(wanted, call) == 0 && atoi(rank) == 0) raise(SIGSTOP);
}

int MPI_File_open(void* ranks, const char* name, int mode, void* info, void* file) {
  stall_in("MPI_File_open");
  return REAL(MPI_File_open)(ranks, name, mode, info, file);
}

int MPI_File_close(void* file) {
  stall_in("MPI_File_close");
  return REAL(MPI_File_close)(file);
}

FILE* setmntent(const char* path, const char* mode) {
  const char* mounts = getenv("MOCK_MOUNTS");
  return REAL(setmntent)(mounts ? mounts : path, mode);
}

int statfs(const char* path, struct statfs* status) {
  const int result = REAL(statfs)(path, status);
  if (result == 0 && getenv("MOCK_MOUNTS")) status->f_type = 0x6969;
  return result;
}

int fdatasync(int descriptor) {
  const char* flag = getenv("MOCK_SLOW_SYNC");
  while (flag && access(flag, F_OK) == 0) usleep(10000);
  return REAL(fdatasync)(descriptor);
}
