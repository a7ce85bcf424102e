#include "run/limits/slurm.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <spdlog/spdlog.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <string>
#include <vector>

#include "io/descriptor.hpp"
#include "run/limits/clock.hpp"
#include "run/limits/stop.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

constexpr double squeue_patience_seconds = 10;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// The last task of an array shares its plain id with the whole array. Only then do the array's
/// variables count, since a job that was submitted from an array task inherits that task's.
std::string job_id() {
  const std::string job = variable("SLURM_JOB_ID");
  const std::string task = variable("SLURM_ARRAY_TASK_ID");
  return task.empty() || job.empty() || job != variable("SLURM_ARRAY_JOB_ID") ? job
                                                                              : job + "_" + task;
}

/// Its process id, or 0.
pid_t start_squeue(const std::string& job, const Descriptor& output) {
  std::array<std::string, 4> words = {"squeue", "--noheader", "--format=%L", "--jobs=" + job};
  const std::array<char*, 5> arguments = {words[0].data(), words[1].data(), words[2].data(),
                                          words[3].data(), nullptr};
  std::vector<char*> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    // A user's own squeue filters could hide the job.
    if (!std::string_view(*entry).starts_with("SQUEUE_")) environment.push_back(*entry);
  }
  environment.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output.get(), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  return error == 0 ? child : 0;
}

/// Empty when squeue is missing, fails or takes too long.
std::string ask_squeue(const std::string& job) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return {};
  const Descriptor input(ends[0]);
  const pid_t child = start_squeue(job, Descriptor(ends[1]));
  if (child == 0) return {};

  std::string answer;
  const double deadline = wall_seconds() + squeue_patience_seconds;
  while (wall_seconds() < deadline && signalled_stop() != Stop::termination) {
    pollfd readable{input.get(), POLLIN, 0};
    if (poll(&readable, 1, 100) <= 0) continue;
    std::array<char, 256> buffer{};
    const ssize_t count = read(input.get(), buffer.data(), buffer.size());
    if (count <= 0) break;
    answer.append(buffer.data(), static_cast<std::size_t>(count));
  }
  kill(child, SIGKILL);
  waitpid(child, nullptr, 0);
  return std::string(trimmed(answer));
}

}  // namespace

std::optional<double> slurm_seconds_left() {
  const std::string job = job_id();
  if (job.empty()) return std::nullopt;
  // squeue comes first, because the variable (SLURM 23.02 on) misses later changes of the limit.
  const std::string answer = ask_squeue(job);
  if (answer == "UNLIMITED" || answer == "NOT_SET") return std::nullopt;
  if (const std::optional<double> seconds = parse_slurm_time(answer)) return seconds;
  const double left =
      std::difftime(std::atoll(variable("SLURM_JOB_END_TIME").c_str()), std::time(nullptr));
  if (left > 0) return left;
  spdlog::warn(
      "squeue did not tell the time limit of SLURM job {}. Give --time-limit to stop in time; "
      "without it the job's end costs up to one checkpoint interval.",
      printable(job));
  return std::nullopt;
}

}  // namespace loopworm
