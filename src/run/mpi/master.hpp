// Rank 0's dealings with the workers. It computes like them, and serves them from within its own
// bins, through the chain's heartbeat.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "run/limits/resources.hpp"
#include "run/mpi/messages.hpp"
#include "run/progress.hpp"

namespace loopworm {

class Master {
 public:
  /// Waits for every worker's hello. `stop_at` is in `wall_seconds`.
  Master(const World& world, double stop_at);

  [[nodiscard]] const std::vector<Placement>& placements() const { return placements_; }

  /// Serves the workers and looks at signals and the clock. Cheap enough to call very often.
  bool should_stop();

  /// Has all ranks run the part, and returns once each has saved its work.
  void run(const std::filesystem::path& part, WorkQueue queue, const Workload& workload,
           double checkpoint_every);

  [[nodiscard]] Stop stop() const { return stop_; }
  [[nodiscard]] Tally tally() const;
  /// What went wrong first, in any rank.
  [[nodiscard]] const std::string& failure() const { return failure_; }

  /// Lets the workers go and ends MPI. After a failure in `run`, or a termination, it ends the
  /// process with this code.
  void conclude(int exit_code);

 private:
  struct Peer {
    Tally tally;
    bool is_busy = false;
    Silence silence;
  };

  void serve();
  void take_in(const Message& message);
  void hand_out(int rank);
  void watch_peers(double now);
  void raise_stop(Stop stop);
  void fail(int rank, const std::string& what);
  void tell_workers(const Message& message) const;

  const World& world_;
  double stop_at_;
  std::vector<Placement> placements_;
  std::vector<Peer> peers_;  ///< By rank; the master is its own first peer.
  int busy_workers_ = 0;
  WorkQueue queue_;
  std::unique_ptr<PartWriter> part_;
  std::optional<ProgressDisplay> display_;
  Stop stop_ = Stop::none;
  std::string failure_;
  double served_at_ = 0;
  double watched_at_ = 0;
  double spoke_at_ = 0;
};

}  // namespace loopworm
