#include "run/mpi/worker.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <limits>

#include "run/limits/clock.hpp"
#include "run/limits/resources.hpp"

namespace loopworm {
namespace {

/// How often a busy worker looks for a stop.
constexpr double listening_period = 0.01;

class Worker {
 public:
  explicit Worker(const World& world)
      : world_(world),
        // The master hears some 200 reports a second at most.
        report_period_(std::min(std::max(0.25, world.size() / 200.0), Silence::speaking_period())) {
  }

  void live() {
    const Placement placement = own_placement();
    Message hello{Say::hello, {}, placement.node};
    hello.figures.node_memory = placement.node_memory;
    hello.figures.rank_memory = placement.rank_memory;
    world_.send(master_rank, hello);

    wait_until([&] { return start_ || verdict_; });
    std::unique_ptr<PartWriter> part;
    if (start_) {
      part = world_.open_part(start_->text);
      is_working_ = true;
      work(*part, start_->figures.checkpoint_every);
      is_working_ = false;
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
      Runner runner(part, checkpoint_every, tally_, [&] { return should_stop(); });
      for (Batch batch = await_batch(); !batch.empty(); batch = await_batch()) {
        for (; !batch.empty() && !should_stop(); ++batch.begin) runner.run(batch.begin);
        if (should_stop()) break;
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

  bool should_stop() {
    if (wall_seconds() - listened_at_ >= listening_period) listen();
    return stop_ != Stop::none;
  }

  void wait_until(const std::function<bool()>& condition) {
    listen();
    for (Nap nap; !condition(); listen()) nap.take();
  }

  void listen() {
    const double now = listened_at_ = wall_seconds();
    while (const std::optional<Message> message = world_.receive()) take_in(*message, now);
    if (verdict_) return;
    const Stop own = std::max(signalled_stop(), now >= stop_at_ ? Stop::time_limit : Stop::none);
    const bool is_news = own > stop_;
    stop_ = std::max(stop_, own);
    // The master listens neither while it opens the part nor after `done`.
    if (is_working_ && (is_news || now - reported_at_ >= report_period_)) tell(Say::report);
    if (master_silence_.is_too_long(now)) {
      world_.abort(
          fmt::format("rank 0 has been silent for {}. Check its node and the file system, then run "
                      "the same command again.",
                      format_duration(Silence::patience())));
    }
  }

  void take_in(const Message& message, double now) {
    master_silence_.broken();
    if (message.say == Say::start) {
      start_ = message;
      stop_at_ = now + message.figures.seconds_to_stop;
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
    world_.send(master_rank, message);
    reported_at_ = wall_seconds();
  }

  const World& world_;
  double report_period_;
  Tally tally_;
  Stop stop_ = Stop::none;
  double stop_at_ = std::numeric_limits<double>::infinity();
  std::optional<Message> start_;
  std::optional<Batch> batch_;
  std::optional<Stop> verdict_;
  double verdict_at_ = 0;
  bool is_working_ = false;
  double listened_at_ = 0;
  double reported_at_ = 0;
  Silence master_silence_;
};

}  // namespace

void work_for_master(const World& world) { Worker(world).live(); }

}  // namespace loopworm
