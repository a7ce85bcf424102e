#include "run/shortfall.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <functional>
#include <map>
#include <vector>

#include "chain/engines.hpp"
#include "run/limits/clock.hpp"
#include "store/format/part.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

constexpr std::size_t most_points_named = 8;

/// False if the part cannot be read.
bool for_each_begun(const std::filesystem::path& part,
                    const std::function<void(const Task&, const ProgressRecord&)>& visit) {
  try {
    const PartReader reader(part);
    const PartTables& tables = reader.tables();
    const auto progress = read_records<ProgressRecord>(tables.progress, 0, tables.progress.size());
    for (std::size_t position = 0; position < progress.size(); ++position) {
      const auto& reached = progress[position].record;
      if (const auto task = reached ? tables.task(position) : std::nullopt) visit(*task, *reached);
    }
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace

std::optional<std::string> points_left_empty(const std::filesystem::path& part,
                                             const std::set<ChainPoint>& points) {
  if (points.empty()) return std::nullopt;
  std::map<ChainPoint, double> spent;
  for (const ChainPoint& point : points) spent[point] = 0;
  const bool is_known = for_each_begun(part, [&](const Task& task, const ProgressRecord& reached) {
    const auto entry = spent.find(task.identity.point);
    if (entry == spent.end()) return;
    entry->second += reached.cpu_seconds;
    if (reached.next_bin > 0) spent.erase(entry);
  });
  if (!is_known || spent.empty()) return std::nullopt;

  std::vector<std::pair<ChainPoint, double>> empty(spent.begin(), spent.end());
  std::stable_sort(empty.begin(), empty.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  std::string text = fmt::format("no bin yet of {}: ", counted(empty.size(), "point"));
  for (std::size_t i = 0; i < std::min(empty.size(), most_points_named); ++i) {
    const auto& [point, seconds] = empty[i];
    text += fmt::format("{}{} ({})", i > 0 ? "; " : "", printable(describe(point)),
                        seconds > 0 ? "slow: none in " + format_duration(seconds) : "not begun");
  }
  if (empty.size() > most_points_named) text += "; `loopworm status` lists the rest";
  return text;
}

std::string why_nothing_was_finished(const std::filesystem::path& part) {
  std::optional<Task> longest;
  double seconds = 0;
  for_each_begun(part, [&](const Task& task, const ProgressRecord& reached) {
    if (reached.cpu_seconds <= seconds) return;
    seconds = reached.cpu_seconds;
    longest = task;
  });
  if (!longest) return "Starting took all the time. Raise the time limit.";

  const Replica replica = longest->replica();
  const std::int64_t bin_index = longest->segment.first_bin;
  const std::uint64_t samples = replica.samples_in(bin_index);
  const double modelled = replica.sample_seconds() * static_cast<double>(samples);
  const std::string place = fmt::format(
      "{} spent {} on {} of {}", printable(describe(longest->identity)), format_duration(seconds),
      bin_index < 0 ? "a piece of its burn-in" : "a bin", counted(samples, "sample"));
  if (bin_index >= 0 && samples > 1) {
    return place +
           ". Raise the time limit, or make the bins shorter with more `bins` or fewer `samples`.";
  }
  // Shorter pieces would get the chain further, but not through its burn-in.
  const double burn_in = static_cast<double>(replica.burn_in) / static_cast<double>(samples);
  return fmt::format("{}{}. Raise the time limit, or lower L, `spacing` or `burn_in`.", place,
                     bin_index < 0
                         ? fmt::format(", so its whole burn-in of {} takes over {}",
                                       counted(replica.burn_in, "sample"),
                                       format_duration(burn_in * std::max(seconds, modelled / 3)))
                         : "");
}

}  // namespace loopworm
