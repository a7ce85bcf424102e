// All that the ranks of a launch say to each other. Bins never travel here, and no wait spins.
//
//   worker                              master
//   hello (its node)               ->
//                                  <-   start (the part), or at once the verdict
//                                  <-   batch; an empty one means that no work is left
//   want_work, report, failed      ->
//                                  <-   stop, alive
//   done                           ->
//                                  <-   verdict
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "run/limits/stop.hpp"
#include "run/runner.hpp"
#include "run/work_queue.hpp"

namespace loopworm {

inline constexpr int master_rank = 0;

inline constexpr int exit_failure = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_stopped = 75;

enum class Say : std::uint8_t {
  hello,
  start,
  batch,
  want_work,
  report,
  failed,
  stop,
  alive,
  done,
  verdict
};

/// The numbers of a message. Each kind uses those it needs.
struct Figures {
  Tally tally;
  Batch batch;
  Stop stop = Stop::none;
  std::uint64_t node_memory = 0;
  std::uint64_t rank_memory = 0;
  double checkpoint_every = 0;
  double seconds_to_stop = 0;
};

struct Message {
  Say say = Say::report;
  Figures figures = {};
  std::string text = {};
  int sender = master_rank;  ///< Set on receipt.
};

/// MPI for the life of a launch.
class World {
 public:
  World();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  void send(int receiver, const Message& message) const;
  /// Does not wait. Messages of one sender arrive in order.
  [[nodiscard]] std::optional<Message> receive() const;

  /// Collective. A rank that fails in it ends the job, since the others would wait for ever.
  [[nodiscard]] std::unique_ptr<PartWriter> open_part(const std::filesystem::path& path) const;

  /// Collective: closes the part, if there is one, and ends MPI.
  void finish(PartWriter* part) const;

  /// Ends this process without a collective call and without exit handlers.
  [[noreturn]] static void leave(int exit_code);

  /// Logs the message and ends all ranks with exit code 1.
  [[noreturn]] void abort(const std::string& message) const;

 private:
  int rank_ = 0;
  int size_ = 1;
};

/// True when mpirun or srun started this process as part of an MPI job.
bool is_under_launcher();

/// How many processes the launcher says it has started, whether or not MPI joined them.
int launched_processes();

/// Sleeps between looks for a message: briefly at first, then up to 2 ms.
class Nap {
 public:
  void take();

 private:
  int microseconds_ = 20;
};

/// Notices that a peer has hung or vanished, which not every launcher does. The patience is ten
/// minutes, or $LOOPWORM_PATIENCE seconds.
class Silence {
 public:
  static double patience();
  /// How often a rank should speak when it has nothing to say.
  static double speaking_period();

  void broken() { seconds_ = 0; }

  /// Time in which this process did not run either, as in a suspended job, does not count.
  bool is_too_long(double now);

 private:
  double seconds_ = 0;
  double last_look_ = 0;
};

}  // namespace loopworm
