#include "run/mpi/master.hpp"

#include <spdlog/fmt/fmt.h>

#include "run/limits/clock.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// Shorter than a heartbeat, so that none passes unused.
constexpr double serving_period = 2e-4;

}  // namespace

Master::Master(const World& world, double stop_at)
    : world_(world),
      stop_at_(stop_at),
      placements_(static_cast<std::size_t>(world.size())),
      peers_(placements_.size()) {
  placements_.front() = own_placement();
  Nap nap;
  Silence silence;
  for (int greeted = 1; greeted < world.size();) {
    if (const std::optional<Message> hello = world.receive()) {
      placements_[static_cast<std::size_t>(hello->sender)] = {
          hello->text, hello->figures.node_memory, hello->figures.rank_memory};
      ++greeted;
    } else if (silence.is_too_long(wall_seconds())) {
      world.abort("some ranks never reported for work. Check the nodes, then run it again.");
    } else {
      nap.take();
    }
  }
}

bool Master::should_stop() {
  if (wall_seconds() - served_at_ >= serving_period) serve();
  return stop_ != Stop::none;
}

void Master::run(const std::filesystem::path& part, WorkQueue queue, const Workload& workload,
                 double checkpoint_every) {
  queue_ = std::move(queue);
  Message start{Say::start, {}, part};
  start.figures.checkpoint_every = checkpoint_every;
  start.figures.seconds_to_stop = stop_at_ - wall_seconds();
  tell_workers(start);
  part_ = world_.open_part(part);
  display_.emplace(workload);

  Batch batch = queue_.take();
  for (int rank = 1; rank < world_.size(); ++rank) {
    peers_[static_cast<std::size_t>(rank)].is_busy = true;
    ++busy_workers_;
    hand_out(rank);
  }
  try {
    Runner runner(*part_, checkpoint_every, peers_.front().tally, [&] { return should_stop(); });
    while (!batch.empty() && !should_stop()) {
      runner.run(batch.begin++);
      if (batch.empty()) batch = queue_.take();
    }
    part_->finish();
  } catch (const std::exception& error) {
    fail(master_rank, error.what());
  }
  serve();
  for (Nap nap; busy_workers_ > 0; serve()) nap.take();
  display_->clear();
}

Tally Master::tally() const {
  Tally sum;
  for (const Peer& peer : peers_) sum += peer.tally;
  return sum;
}

void Master::conclude(int exit_code) {
  // A lone process has nobody to kill it after SIGTERM, and can take its time.
  const bool is_hurried =
      stop_ == Stop::failure || (stop_ == Stop::termination && is_under_launcher());
  Message verdict{Say::verdict};
  verdict.figures.stop = is_hurried ? stop_ : Stop::none;
  tell_workers(verdict);
  if (is_hurried) World::leave(exit_code);
  world_.finish(part_.get());
}

void Master::serve() {
  const double now = served_at_ = wall_seconds();
  raise_stop(signalled_stop());
  if (now >= stop_at_) raise_stop(Stop::time_limit);
  while (const std::optional<Message> message = world_.receive()) take_in(*message);
  if (now - watched_at_ >= Silence::speaking_period() / 2) watch_peers(now);
  if (display_ && display_->is_due(now)) display_->show(tally(), now);
}

void Master::take_in(const Message& message) {
  Peer& peer = peers_[static_cast<std::size_t>(message.sender)];
  peer.silence.broken();
  peer.tally = message.figures.tally;
  if (message.say == Say::failed) fail(message.sender, message.text);
  raise_stop(message.figures.stop);
  if (message.say == Say::want_work) hand_out(message.sender);
  if (message.say == Say::done && std::exchange(peer.is_busy, false)) --busy_workers_;
}

void Master::hand_out(int rank) {
  Message message{Say::batch};
  if (stop_ == Stop::none) message.figures.batch = queue_.take();
  world_.send(rank, message);
}

void Master::watch_peers(double now) {
  watched_at_ = now;
  if (now - spoke_at_ >= Silence::speaking_period()) {
    spoke_at_ = now;
    tell_workers({Say::alive});
  }
  for (std::size_t rank = 1; rank < peers_.size(); ++rank) {
    Peer& peer = peers_[rank];
    if (!peer.is_busy || !peer.silence.is_too_long(now)) continue;
    peer.is_busy = false;
    --busy_workers_;
    fail(static_cast<int>(rank),
         fmt::format("silent for {}. Check the node {} and the file system.",
                     format_duration(Silence::patience()), printable(placements_[rank].node)));
  }
}

void Master::raise_stop(Stop stop) {
  if (stop <= stop_) return;
  stop_ = stop;
  Message message{Say::stop};
  message.figures.stop = stop;
  tell_workers(message);
}

void Master::fail(int rank, const std::string& what) {
  if (failure_.empty())
    failure_ = world_.size() > 1 ? fmt::format("rank {}: {}", rank, what) : what;
  raise_stop(Stop::failure);
}

void Master::tell_workers(const Message& message) const {
  for (int rank = 1; rank < world_.size(); ++rank) world_.send(rank, message);
}

}  // namespace loopworm
