// All that the ranks of a launch say to each other. Bins never travel here. No send waits
// for its receiver, no wait spins, and every wait has an end.
//
//   worker                              master
//   hello (its node)               ->
//                                  <-   start (the part), or at once the verdict
//                                  <-   batch; an empty one means that no work is left
//   want_work, report, failed      ->   (want_work returns a paused segment)
//                                  <-   stop, alive
//   done                           ->
//                                  <-   verdict
#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "run/limits/resources.hpp"
#include "run/limits/stop.hpp"
#include "run/mpi/patience.hpp"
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
  Tally tally = {};
  Batch batch = {};
  Stop stop = Stop::none;
  int signal = 0;  ///< The one that asked for the stop.
  MemoryLimits limits = {};
  double checkpoint_every = 0;
  double seconds_to_stop = 0;
  double seconds_to_hurry = 0;
  bool is_lockless_nfs = false;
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

  /// Does not wait. A `report` or `alive` is dropped while the receiver is not taking messages.
  void send(int receiver, const Message& message);
  /// Does not wait. Messages of one sender arrive in order. A rank that neither calls this nor
  /// ends is stuck, and its watchdog ends it.
  [[nodiscard]] std::optional<Message> receive();

  /// From this `wall_seconds` on, the watchdog's patience is short.
  void hurry_at(double time);

  /// Waits until all messages have left, or for that long.
  void flush(double seconds);

  /// Collective. A rank that fails in it ends the job, since the others would wait for ever.
  [[nodiscard]] std::unique_ptr<PartWriter> open_part(const Message& start) const;

  /// Collective: closes the part, if there is one, and ends MPI.
  void finish(PartWriter* part);

  /// Ends this process without a collective call and without exit handlers.
  [[noreturn]] static void leave(int exit_code);

  /// Logs the message and ends all ranks with exit code 1.
  [[noreturn]] void abort(const std::string& message) const;

 private:
  void forget_sent_messages();

  struct Outgoing {
    int receiver;
    std::vector<char> bytes;
  };

  int rank_ = 0;
  int size_ = 1;
  /// The messages that MPI has yet to send, and their requests.
  std::vector<Outgoing> outbox_;
  std::vector<MPI_Request> requests_;
  std::vector<int> unsent_to_;  ///< How many, by receiver.
  std::optional<Watchdog> watchdog_;
};

}  // namespace loopworm
