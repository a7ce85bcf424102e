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
#include "run/part_watch.hpp"
#include "run/progress.hpp"

namespace loopworm {

/// What the master has made ready for the ranks.
struct Assignment {
  std::filesystem::path part;
  bool is_lockless_nfs = false;
  Workload workload;
  std::vector<double> task_seconds;
  std::vector<Probe> probes;
};

class Master {
 public:
  /// Waits for every worker's hello. The time limit is in `wall_seconds`.
  Master(World& world, double limit);

  [[nodiscard]] const std::vector<Placement>& placements() const { return placements_; }

  /// Serves the workers and looks at signals and the clock. Cheap enough to call very often.
  Stop current_stop();

  /// Has all ranks run the part, and returns once each has saved its work.
  void run(const Assignment& assignment, double checkpoint_every);

  [[nodiscard]] Stop stop() const { return stop_; }
  /// The signal behind `Stop::request`, in any rank.
  [[nodiscard]] int signal() const { return signal_; }
  [[nodiscard]] Tally tally() const;
  /// What went wrong first, in any rank.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// Then `failure` says what became of the part.
  [[nodiscard]] bool has_lost_part() const { return has_lost_part_; }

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
  void work(Batch batch, double checkpoint_every);
  void watch_part();
  void watch_peers(double now);
  void raise_stop(Stop stop, int signal = 0);
  void fail(int rank, const std::string& what);
  void tell_workers(const Message& message);

  World& world_;
  bool has_launcher_;
  double stop_at_;
  double hurry_at_;
  std::vector<Placement> placements_;
  std::vector<Peer> peers_;  ///< By rank; the master is its own first peer.
  int busy_workers_ = 0;
  WorkQueue queue_;
  std::unique_ptr<PartWriter> part_;
  std::optional<PartWatch> part_watch_;
  std::optional<ProgressDisplay> display_;
  Stop stop_ = Stop::none;
  int signal_ = 0;
  std::string failure_;
  bool has_lost_part_ = false;
  bool has_silent_rank_ = false;
  double served_at_ = 0;
  double asked_at_ = 0;
  double watched_at_ = 0;
  double spoke_at_ = 0;
};

}  // namespace loopworm
