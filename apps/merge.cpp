// loopworm merge: pools stores and prints the results.
#include "merge/merge.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <thread>

#include "campaign/campaign.hpp"
#include "flags.hpp"
#include "loopworm/error.hpp"
#include "merge_output.hpp"
#include "run/limits/stop.hpp"
#include "store/directory.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

Usage merge_usage() {
  return {.verb = "merge",
          .synopsis = "STORE... [-o MERGED.h5] [FLAGS]",
          .summary =
              "Pool the replicas of each point, and print the observables with their errors. "
              "The stores are only read, and may be unfinished or in use.",
          .flags =
              {{"output,o", "MERGED.h5",
                "Also write the results, with jackknife samples and time "
                "series, for loopworm-analyze. A name that ends in .csv or .json gets that format"},
               {"format", "FORMAT",
                "overview (default on a terminal), table (default in a pipe, and for one point), "
                "csv or json"},
               {"only", "A,B,...",
                "Print just these observables, each as a table of x against L. The file of -o "
                "still gets all",
                Takes::list, lists_observables},
               {"campaign", "CAMPAIGN.toml",
                "Take only the replicas that this file names, and say which are missing"},
               {"no-controls", "",
                "Give plain means, without the controls that reduce the errors of `directed`",
                Takes::no_value}},
          .examples = {"loopworm merge ising.store", "loopworm merge ising.store --only R,chi",
                       "loopworm merge a.store b.store -o merged.h5 --format csv > merged.csv"}};
}

/// Logs from a thread of its own, since one point or the opening of the stores can take long.
/// Silent for a quick merge.
class MergeProgress {
 public:
  void set(std::size_t points_done, std::size_t points) {
    const std::scoped_lock lock(mutex_);
    state_ = fmt::format("{} of {} points done", points_done, points);
  }

 private:
  void log_until(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    std::condition_variable_any stopped;
    for (int pause = 2, seconds = pause;; pause = std::min(pause + 1, 30), seconds += pause) {
      stopped.wait_for(lock, stop, std::chrono::seconds(pause), [] { return false; });
      if (stop.stop_requested()) return;
      spdlog::info("merging for {} s: {}", seconds, state_);
    }
  }

  std::mutex mutex_;
  std::string state_ = "opening the stores";
  std::jthread thread_{[this](const std::stop_token& stop) { log_until(stop); }};
};

struct MergeInterrupted {};

MergeReport merge_with_progress(MergeRequest request) {
  MergeProgress progress;
  request.progress = [&](std::size_t done, std::size_t points) {
    if (signalled_stop() == Stop::termination) throw MergeInterrupted();
    progress.set(done, points);
  };
  return merge_stores(request);
}

/// Neither a closed pipe nor a signal leaves the output's temporary file behind.
MergeReport merge_into(const std::filesystem::path& output, MergeRequest request) {
  request.output = output;
  MergeReport report;
  keep_signals_through([&] {
    std::signal(SIGPIPE, SIG_IGN);
    catch_termination();
    try {
      report = merge_with_progress(std::move(request));
    } catch (const MergeInterrupted&) {
      spdlog::error("interrupted; {} was not written.", shown(output));
    }
  });
  if (signalled_stop() == Stop::termination) {
    std::signal(stopping_signal(), SIG_DFL);
    std::raise(stopping_signal());
  }
  return report;
}

}  // namespace

int merge_verb(const std::vector<std::string>& arguments) {
  const std::optional<Arguments> parsed = parse_arguments(merge_usage(), arguments);
  if (!parsed) return 0;
  const MergeOutput output(*parsed);
  if (parsed->operands.empty()) {
    throw InputError("merge needs a store, as in `loopworm merge ising.store`.");
  }

  MergeRequest request{.stores = {parsed->operands.begin(), parsed->operands.end()}};
  if (const auto file = parsed->value("campaign"))
    request.only = read_campaign_file(*file).replicas;
  if (parsed->has("no-controls")) request.controls = UseControls::never;
  output.print(output.file ? merge_into(*output.file, std::move(request))
                           : merge_with_progress(std::move(request)));
  return 0;
}

}  // namespace loopworm::cli
