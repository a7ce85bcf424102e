#include "run/mpi/worker.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "run/limits/clock.hpp"
#include "run/mpi/launcher.hpp"

namespace loopworm {
namespace {

/// How often a busy worker looks for a stop.
constexpr double listening_period = 0.02;

class Worker {
 public:
  explicit Worker(World& world)
      : world_(world),
        // The master hears some 200 reports a second at most.
        report_period_(std::min(std::max(0.25, world.size() / 200.0), Silence::speaking_period())) {
  }

  void live() {
    const Placement placement = own_placement();
    world_.send(master_rank, {Say::hello, {.limits = placement.limits}, placement.node});

    wait_until([&] { return start_ || verdict_; });
    std::unique_ptr<PartWriter> part;
    if (start_) {
      part = world_.open_part(*start_);
      is_working_ = true;
      work(*part, start_->figures.checkpoint_every);
      is_working_ = false;
      if (master_silent_for_) give_up();
      tell(Say::done);
      wait_until([&] { return verdict_.has_value(); });
    }
    if (*verdict_ >= Stop::termination) {
      // The first rank to end takes the others with it, so the master's exit code must come first.
      for (Nap nap; wall_seconds() < verdict_at_ + 0.3;) nap.take();
      World::leave(*verdict_ == Stop::failure ? exit_failure : exit_stopped);
    }
    world_.finish(part.get());
  }

 private:
  void work(PartWriter& part, double checkpoint_every) {
    try {
      Runner runner(part, checkpoint_every, tally_, [&] { return current_stop(); });
      for (Batch batch = await_batch(); !batch.empty(); batch = await_batch()) {
        pause_ = runner.run(batch);
        if (current_stop() != Stop::none) break;
        tell(Say::want_work);
      }
      part.finish();
    } catch (const std::exception& error) {
      stop_ = Stop::failure;
      tell(Say::failed, error.what());
    }
  }

  Batch await_batch() {
    wait_until([&] { return batch_ || stop_ != Stop::none; });
    return std::exchange(batch_, std::nullopt).value_or(Batch{});
  }

  Stop current_stop() {
    // Not every signal leaves time to wait for the next turn to listen.
    if (wall_seconds() - listened_at_ >= listening_period || signalled_stop() > stop_) listen();
    return stop_;
  }

  void wait_until(const std::function<bool()>& condition) {
    listen();
    for (Nap nap; !condition(); listen()) {
      if (master_silent_for_) give_up();
      nap.take();
    }
  }

  [[noreturn]] void give_up() const {
    tell_job_script(tally_.saved_pieces > 0 ? "silent" : "1");
    world_.abort(
        fmt::format("rank 0 has been silent for {}. Check its node and the file system, then run "
                    "the same command again; finished bins are kept.",
                    *master_silent_for_));
  }

  void listen() {
    const double now = listened_at_ = wall_seconds();
    while (const std::optional<Message> message = world_.receive()) take_in(*message, now);
    if (verdict_ || master_silent_for_) return;
    const Stop own = std::max(signalled_stop(), now >= stop_at_ ? Stop::time_limit : Stop::none);
    const bool is_news = own > stop_;
    stop_ = std::max(stop_, own);
    // The master listens neither while it opens the part nor after `done`.
    if (is_working_ && (is_news || now - reported_at_ >= report_period_)) tell(Say::report);
    if (master_silence_.is_too_long(now, hurry_at_)) {
      master_silent_for_ = master_silence_.duration();
      stop_ = Stop::failure;  // The work is saved first.
    }
  }

  void take_in(const Message& message, double now) {
    master_silence_.broken();
    if (message.say == Say::start) {
      start_ = message;
      stop_at_ = now + message.figures.seconds_to_stop;
      hurry_at_ = now + message.figures.seconds_to_hurry;
      world_.hurry_at(hurry_at_);
    }
    if (message.say == Say::batch) batch_ = message.figures.batch;
    if (message.say == Say::stop) stop_ = std::max(stop_, message.figures.stop);
    if (message.say == Say::verdict) {
      verdict_ = message.figures.stop;
      verdict_at_ = now;
    }
  }

  void tell(Say say, std::string text = {}) {
    Message message{say, {}, std::move(text)};
    message.figures.tally = tally_;
    message.figures.stop = stop_;
    message.figures.signal = stopping_signal();
    if (say == Say::want_work) message.figures.batch.pause = pause_;
    world_.send(master_rank, message);
    reported_at_ = wall_seconds();
  }

  World& world_;
  double report_period_;
  Tally tally_;
  Stop stop_ = Stop::none;
  double stop_at_ = never;
  double hurry_at_ = never;
  std::optional<Message> start_;
  std::optional<Batch> batch_;
  std::optional<Pause> pause_;
  std::optional<Stop> verdict_;
  double verdict_at_ = 0;
  bool is_working_ = false;
  double listened_at_ = 0;
  double reported_at_ = 0;
  Silence master_silence_;
  std::optional<std::string> master_silent_for_;
};

}  // namespace

void work_for_master(World& world) { Worker(world).live(); }

}  // namespace loopworm
