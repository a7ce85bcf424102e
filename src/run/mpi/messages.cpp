#include "run/mpi/messages.hpp"

#include <malloc.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <type_traits>

#include "run/limits/clock.hpp"
#include "run/mpi/launcher.hpp"

namespace loopworm {
namespace {

static_assert(std::is_trivially_copyable_v<Figures>);

void set_unless_set(const char* name, const char* value) { setenv(name, value, 0); }

}  // namespace

World::World() {
  // OMPIO's shared file pointers, unused here, leave lock files and hang on a stale semaphore.
  set_unless_set("OMPI_MCA_sharedfp", "^sm,lockedfile");
  const bool has_company = launched_processes() > 1;
  // A lone process needs neither ssh nor a network, and starts much sooner without them.
  if (!is_under_launcher()) set_unless_set("OMPI_MCA_ess_singleton_isolated", "1");
  if (!is_under_launcher() && !has_company) {
    set_unless_set("OMPI_MCA_pml", "ob1");
    set_unless_set("OMPI_MCA_btl", "self");
    // Lone processes share one scratch directory. One that ends removes it, even as another starts.
    set_unless_set("OMPI_MCA_orte_create_session_dirs", "0");
  }
  hdf5::initialize();  // Before MPI, or MPI_Finalize would shut HDF5 down, even after a full disk.
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1);  // Each thread's own heap would take 64 MB of what `ulimit -v` allows.
#endif
  if (has_company) watchdog_.emplace();
  keep_signals_through([] {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  });
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  unsent_to_.resize(static_cast<std::size_t>(size_));
  // A lone process keeps nobody waiting, and can sit out a file server's absence.
  if (size_ == 1) watchdog_.reset();
  if (size_ > 1 && !watchdog_) watchdog_.emplace();
}

void World::send(int receiver, const Message& message) {
  int& unsent = unsent_to_[static_cast<std::size_t>(receiver)];
  if (unsent > 0 && (message.say == Say::report || message.say == Say::alive)) return;
  std::vector<char> bytes(sizeof(Figures) + message.text.size());
  std::memcpy(bytes.data(), &message.figures, sizeof(Figures));
  message.text.copy(bytes.data() + sizeof(Figures), message.text.size());
  MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver,
            static_cast<int>(message.say), MPI_COMM_WORLD, &requests_.emplace_back());
  outbox_.push_back({receiver, std::move(bytes)});
  ++unsent;
}

void World::forget_sent_messages() {
  if (requests_.empty()) return;
  std::vector<int> sent(requests_.size());
  int count = 0;
  MPI_Testsome(static_cast<int>(requests_.size()), requests_.data(), &count, sent.data(),
               MPI_STATUSES_IGNORE);
  for (std::size_t i = requests_.size(); i-- > 0;) {
    if (requests_[i] != MPI_REQUEST_NULL) continue;
    --unsent_to_[static_cast<std::size_t>(outbox_[i].receiver)];
    std::swap(requests_[i], requests_.back());
    std::swap(outbox_[i], outbox_.back());
    requests_.pop_back();
    outbox_.pop_back();
  }
}

void World::flush(double seconds) {
  const double deadline = wall_seconds() + seconds;
  forget_sent_messages();
  for (Nap nap; !requests_.empty() && wall_seconds() < deadline; forget_sent_messages()) nap.take();
}

void World::hurry_at(double time) {
  if (watchdog_) watchdog_->hurry_at(time);
}

std::optional<Message> World::receive() {
  if (size_ == 1) return std::nullopt;
  watchdog_->pulse();
  forget_sent_messages();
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

std::unique_ptr<PartWriter> World::open_part(const Message& start) const {
  // ROMIO's driver for NFS aborts where it cannot lock. On one node its plain driver is as safe.
  if (start.figures.is_lockless_nfs) set_unless_set("ROMIO_FSTYPE_FORCE", "ufs:");
  try {
    return std::make_unique<PartWriter>(start.text, MPI_COMM_WORLD);
  } catch (const std::exception& error) {
    abort(error.what());
  }
}

void World::finish(PartWriter* part) {
  flush(never);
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

}  // namespace loopworm
