#include "run/mpi/messages.hpp"

#include <mpi.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <type_traits>

#include "run/launch.hpp"

namespace loopworm {
namespace {

static_assert(std::is_trivially_copyable_v<Figures>);

const char* launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return nullptr;
}

void set_unless_set(const char* name, const char* value) { setenv(name, value, 0); }

}  // namespace

bool is_under_launcher() { return launcher_rank() != nullptr; }

int launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* count = std::getenv(name)) return std::atoi(count);
  }
  return 1;
}

bool is_first_process() {
  const char* rank = launcher_rank();
  return rank == nullptr || std::string_view(rank) == "0";
}

World::World() {
  // OMPIO's shared file pointers, unused here, leave lock files and hang on a stale semaphore.
  set_unless_set("OMPI_MCA_sharedfp", "^sm,lockedfile");
  if (!is_under_launcher()) {
    // A lone process needs neither ssh nor a network, and starts much sooner without them.
    set_unless_set("OMPI_MCA_ess_singleton_isolated", "1");
    set_unless_set("OMPI_MCA_pml", "ob1");
    set_unless_set("OMPI_MCA_btl", "self");
  }
  hdf5::initialize();  // Before MPI, or MPI_Finalize would shut HDF5 down, even after a full disk.
  MPI_Init(nullptr, nullptr);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

void World::send(int receiver, const Message& message) const {
  std::string bytes(sizeof(Figures), '\0');
  std::memcpy(bytes.data(), &message.figures, sizeof(Figures));
  bytes += message.text;
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver,
           static_cast<int>(message.say), MPI_COMM_WORLD);
}

std::optional<Message> World::receive() const {
  if (size_ == 1) return std::nullopt;
  MPI_Status status;
  int found = 0;
  // The first probe may only fetch the message from the network.
  for (int probe = 0; probe < 2 && found == 0; ++probe) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
  }
  if (found == 0) return std::nullopt;

  int length = 0;
  MPI_Get_count(&status, MPI_BYTE, &length);
  std::string bytes(static_cast<std::size_t>(length), '\0');
  MPI_Recv(bytes.data(), length, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  Message message{
      static_cast<Say>(status.MPI_TAG), {}, bytes.substr(sizeof(Figures)), status.MPI_SOURCE};
  std::memcpy(static_cast<void*>(&message.figures), bytes.data(), sizeof(Figures));
  return message;
}

std::unique_ptr<PartWriter> World::open_part(const std::filesystem::path& path) const {
  try {
    return std::make_unique<PartWriter>(path, MPI_COMM_WORLD);
  } catch (const std::exception& error) {
    abort(error.what());
  }
}

void World::finish(PartWriter* part) const {
  try {
    if (part != nullptr) part->close();
  } catch (const std::exception& error) {
    abort(error.what());
  }
  MPI_Finalize();
}

void World::leave(int exit_code) {
  std::fflush(nullptr);
  std::_Exit(exit_code);
}

void World::abort(const std::string& message) const {
  if (size_ == 1) {
    spdlog::error("{}", message);
  } else {
    spdlog::error("rank {}: {}", rank_, message);
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  leave(1);
}

void Nap::take() {
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds_));
  microseconds_ = std::min(microseconds_ * 3 / 2, 2000);
}

double Silence::patience() {
  static const double seconds = [] {
    const char* text = std::getenv("LOOPWORM_PATIENCE");
    const double given = text != nullptr ? std::atof(text) : 0;
    return given > 0 ? given : 600;
  }();
  return seconds;
}

double Silence::speaking_period() { return std::min(patience() / 10, 60.0); }

bool Silence::is_too_long(double now) {
  seconds_ += std::min(now - std::exchange(last_look_, now), speaking_period());
  return seconds_ > patience();
}

}  // namespace loopworm
