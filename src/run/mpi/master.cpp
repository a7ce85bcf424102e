#include "run/mpi/master.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "run/limits/clock.hpp"
#include "run/mpi/launcher.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// A look for messages finds MPI's code out of the cache, and one in every heartbeat would take 2%
/// of the master's time. So the looks are this share of the time since the last request apart,
/// within bounds. The least is shorter than a heartbeat, so that none passes unused.
constexpr double serving_share = 1.0 / 200;
constexpr double least_serving_period = 2e-4;
constexpr double longest_serving_period = 0.02;
/// How often the peers and the part are looked after.
constexpr double watching_period = 0.5;

}  // namespace

Master::Master(World& world, double limit)
    : world_(world),
      has_launcher_(world.size() > 1 || is_under_launcher()),
      stop_at_(stopping_time(limit, has_launcher_)),
      hurry_at_(hurrying_time(limit)),
      placements_(static_cast<std::size_t>(world.size())),
      peers_(placements_.size()) {
  placements_.front() = own_placement();
  Nap nap;
  Silence silence;
  for (int greeted = 1; greeted < world.size();) {
    if (const std::optional<Message> hello = world.receive()) {
      placements_[static_cast<std::size_t>(hello->sender)] = {hello->text, hello->figures.limits};
      ++greeted;
    } else if (silence.is_too_long(wall_seconds())) {
      world.abort("some ranks never reported for work. Check the nodes, then run it again.");
    } else {
      nap.take();
    }
  }
}

Stop Master::current_stop() {
  const double period = std::clamp((served_at_ - asked_at_) * serving_share, least_serving_period,
                                   longest_serving_period);
  if (wall_seconds() - served_at_ >= period || signalled_stop() > stop_) serve();
  return stop_;
}

void Master::run(const Assignment& assignment, double checkpoint_every) {
  part_watch_.emplace(assignment.part);
  const Message start{Say::start,
                      {.checkpoint_every = checkpoint_every,
                       .seconds_to_stop = stop_at_ - wall_seconds(),
                       .seconds_to_hurry = hurry_at_ - wall_seconds(),
                       .is_lockless_nfs = assignment.is_lockless_nfs},
                      assignment.part};
  world_.hurry_at(hurry_at_);
  tell_workers(start);
  part_ = world_.open_part(start);
  display_.emplace(assignment.workload, static_cast<std::uint64_t>(world_.size()));

  queue_ = WorkQueue(assignment.task_seconds, static_cast<std::uint64_t>(world_.size()));
  queue_.survey(assignment.probes, wall_seconds(), stop_at_);
  // The master answers more slowly between bins than within one, so short turns go to others first.
  std::optional<Batch> own;
  if (!queue_.is_surveying()) own = queue_.take();
  for (int rank = 1; rank < world_.size(); ++rank) {
    peers_[static_cast<std::size_t>(rank)].is_busy = true;
    ++busy_workers_;
    hand_out(rank);
  }
  work(own ? *own : queue_.take(wall_seconds()), checkpoint_every);
  serve();
  for (Nap nap; busy_workers_ > 0; serve()) nap.take();
  watch_part();
  display_->clear();
}

void Master::work(Batch batch, double checkpoint_every) {
  try {
    Runner runner(*part_, checkpoint_every, peers_.front().tally, [&] { return current_stop(); });
    for (; !batch.empty() && current_stop() == Stop::none; batch = queue_.take(wall_seconds())) {
      if (const std::optional<Pause> pause = runner.run(batch)) queue_.put_back(*pause);
    }
    part_->finish();
  } catch (const std::exception& error) {
    fail(master_rank, error.what());
  }
}

Tally Master::tally() const {
  Tally sum;
  for (const Peer& peer : peers_) sum += peer.tally;
  return sum;
}

void Master::conclude(int exit_code) {
  // A lone process has nobody to kill it after SIGTERM, and can take its time.
  const bool is_hurried = stop_ == Stop::failure || (stop_ == Stop::termination && has_launcher_);
  const bool may_continue = has_silent_rank_ && tally().saved_pieces > 0;
  tell_job_script(may_continue ? "silent" : std::to_string(exit_code));
  tell_workers({Say::verdict, {.stop = is_hurried ? stop_ : Stop::none}});
  if (is_hurried) {
    world_.flush(0.1);
    World::leave(exit_code);
  }
  world_.finish(part_.get());
}

void Master::serve() {
  const double now = served_at_ = wall_seconds();
  raise_stop(signalled_stop(), stopping_signal());
  if (now >= stop_at_) raise_stop(Stop::time_limit);
  while (const std::optional<Message> message = world_.receive()) take_in(*message);
  if (now - watched_at_ >= std::min(watching_period, Silence::speaking_period() / 2)) {
    watched_at_ = now;
    watch_peers(now);
    watch_part();
  }
  if (display_ && display_->is_due(now)) display_->show(tally(), now);
}

void Master::take_in(const Message& message) {
  Peer& peer = peers_[static_cast<std::size_t>(message.sender)];
  peer.silence.broken();
  peer.tally = message.figures.tally;
  if (message.say == Say::failed) fail(message.sender, message.text);
  raise_stop(message.figures.stop, message.figures.signal);
  if (message.figures.batch.pause) queue_.put_back(*message.figures.batch.pause);
  if (message.say == Say::want_work) hand_out(message.sender);
  if (message.say == Say::done && std::exchange(peer.is_busy, false)) --busy_workers_;
}

void Master::hand_out(int rank) {
  asked_at_ = wall_seconds();
  Message message{Say::batch};
  if (stop_ == Stop::none) message.figures.batch = queue_.take(wall_seconds());
  world_.send(rank, message);
}

void Master::watch_peers(double now) {
  // Near the time limit the workers lose their patience within seconds.
  if (now - spoke_at_ >= Silence::speaking_period() || now >= stop_at_) {
    spoke_at_ = now;
    tell_workers({Say::alive});
  }
  for (std::size_t rank = 1; rank < peers_.size(); ++rank) {
    Peer& peer = peers_[rank];
    if (!peer.is_busy || !peer.silence.is_too_long(now, hurry_at_)) continue;
    peer.is_busy = false;
    --busy_workers_;
    has_silent_rank_ |= failure_.empty();
    fail(static_cast<int>(rank),
         fmt::format("silent for {}. Check the node {} and the file system.",
                     peer.silence.duration(), printable(placements_[rank].node)));
  }
}

void Master::watch_part() {
  if (!part_watch_ || has_lost_part_) return;
  const std::optional<std::string> loss = part_watch_->loss();
  if (!loss) return;
  // It replaces any failure so far, which is likely to be a mere consequence.
  failure_ = *loss;
  has_lost_part_ = true;
  has_silent_rank_ = false;
  raise_stop(Stop::failure);
}

void Master::raise_stop(Stop stop, int signal) {
  if (stop <= stop_) return;
  stop_ = stop;
  signal_ = signal;
  tell_workers({Say::stop, {.stop = stop}});
}

void Master::fail(int rank, const std::string& what) {
  if (failure_.empty())
    failure_ = world_.size() > 1 ? fmt::format("rank {}: {}", rank, what) : what;
  raise_stop(Stop::failure);
}

void Master::tell_workers(const Message& message) {
  for (int rank = 1; rank < world_.size(); ++rank) world_.send(rank, message);
}

}  // namespace loopworm
