#include "dry_run.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <span>

#include "campaign/point_json.hpp"
#include "point_table.hpp"
#include "store/size.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm::cli {
namespace {

double core_hours_of(std::span<const Replica> replicas) {
  double seconds = 0;
  for (const Replica& replica : replicas) {
    seconds += remaining_seconds(replica, replica.first_bin());
  }
  return seconds / 3600;
}

std::string rough_number(double value) {
  return value >= 10 && value < 1e7 ? fmt::format("{:.0f}", value) : fmt::format("{:.2g}", value);
}

std::string rough_time(double hours) {
  if (hours >= 1) return rough_number(hours) + " h";
  if (hours * 60 >= 1) return rough_number(hours * 60) + " min";
  return rough_number(hours * 3600) + " s";
}

/// Neighbours that differ only in their index.
std::vector<std::span<const Replica>> groups_of_alike(std::span<const Replica> replicas) {
  const auto differ = [](Replica a, const Replica& b) {
    a.identity.index = b.identity.index;
    return a != b;
  };
  std::vector<std::span<const Replica>> groups;
  for (auto begin = replicas.begin(); begin != replicas.end();) {
    auto end = std::adjacent_find(begin, replicas.end(), differ);
    if (end != replicas.end()) ++end;
    groups.emplace_back(begin, end);
    begin = end;
  }
  return groups;
}

using Groups = std::vector<std::span<const Replica>>;

Cells counts_of(std::span<const Replica> group) {
  const Replica& replica = group.front();
  return {
      std::to_string(group.size()), std::to_string(replica.bins * replica.identity.samples_per_bin),
      std::to_string(replica.bins), std::to_string(replica.burn_in), spacing_text(replica.spacing)};
}

/// Scripts may read these columns, so the optional fields and the temperature come last, and only
/// where some point has them.
std::string plan_for_a_pipe(const Groups& groups, const TemperatureLegend& legend) {
  std::set<std::string_view> used;
  for (const std::span<const Replica> group : groups) {
    for (const SpelledField& spelled : spelled_fields(group.front().identity.point.named())) {
      if (!spelled.is_left_out()) used.insert(spelled.field.name);
    }
  }
  const auto line = [&](const Point& point, const Cells& middle, bool is_header) {
    Cells first;
    Cells last;
    for (const SpelledField& spelled : spelled_fields(point)) {
      if (spelled.field.is_optional && !used.contains(spelled.field.name)) continue;
      (spelled.field.is_optional ? last : first)
          .push_back(is_header ? std::string(spelled.field.name) : spelled.word);
    }
    if (!legend.is_empty()) last.push_back(is_header ? "temperature" : legend.cell(point));
    first.insert(first.end(), middle.begin(), middle.end());
    first.insert(first.end(), last.begin(), last.end());
    return first;
  };
  std::vector<Cells> rows = {
      line({}, {"replicas", "samples", "bins", "burn_in", "spacing", "core-hours"}, true)};
  for (const std::span<const Replica> group : groups) {
    Cells counts = counts_of(group);
    counts.push_back(rough_number(core_hours_of(group)));
    rows.push_back(line(group.front().identity.point.named(), counts, false));
  }
  return aligned(rows, "<<>") + '\n';
}

std::string plan_for_a_terminal(const Groups& groups, const TemperatureLegend& legend) {
  std::vector<std::pair<Point, Cells>> rows;
  for (const std::span<const Replica> group : groups) {
    rows.emplace_back(group.front().identity.point.named(), counts_of(group));
    rows.back().second.push_back(brief_duration(3600 * core_hours_of(group)));
  }
  return point_table({"replicas", "samples", "bins", "burn_in", "spacing", "core time"}, rows,
                     legend);
}

}  // namespace

TemperatureLegend legend_of(const std::vector<Replica>& replicas) {
  TemperatureLegend legend;
  for (const std::span<const Replica> group : groups_of_alike(replicas))
    legend.add(group.front().identity.point);
  return legend;
}

std::string dry_run_report(const Campaign& campaign, const LaunchOptions& options) {
  const std::vector<Replica> share = share_of(campaign.replicas, options.shard);
  const Groups groups = groups_of_alike(share);
  std::size_t points = 0;
  std::uint64_t memory = 0;
  double longest_hours = 0;
  const ChainPoint* previous = nullptr;
  for (const std::span<const Replica> group : groups) {
    const Replica& replica = group.front();
    if (previous == nullptr || *previous != replica.identity.point) ++points;
    previous = &replica.identity.point;
    memory = std::max(memory, rank_memory_bytes(replica));
    longest_hours = std::max(longest_hours, core_hours_of(group.first(1)));
  }

  const bool is_watched = is_terminal(STDOUT_FILENO);
  const TemperatureLegend legend = legend_of(share);
  std::string text = (is_watched ? plan_for_a_terminal : plan_for_a_pipe)(groups, legend);
  const auto add_line = [&](std::string_view label, const auto& value) {
    text += fmt::format("{:<17}{}\n", label, value);
  };
  if (options.shard.count > 1) {
    add_line("shard:", fmt::format("{}/{}, of a campaign of {} replicas", options.shard.index,
                                   options.shard.count, campaign.replicas.size()));
  }
  add_line("points:", points);
  add_line("replicas:", share.size());
  add_line("memory per rank:", format_bytes(memory));
  add_line("store size:", fmt::format("{}, in {}", format_bytes(store_bytes(share)),
                                      printable(options.store.string())));
  if (is_watched) {
    add_line("core time:", "roughly " + brief_duration(3600 * core_hours_of(share)));
  } else {
    add_line("core-hours:", "roughly " + rough_number(core_hours_of(share)));
  }
  add_line("longest replica:", fmt::format("roughly {}; more ranks cannot finish sooner",
                                           is_watched ? brief_duration(3600 * longest_hours)
                                                      : rough_time(longest_hours)));
  return text + legend_text(legend);
}

std::string dry_run_json(const Campaign& campaign, const LaunchOptions& options) {
  const std::vector<Replica> share = share_of(campaign.replicas, options.shard);
  auto points = nlohmann::ordered_json::array();
  std::uint64_t memory = 0;
  double longest_hours = 0;
  for (const std::span<const Replica> group : groups_of_alike(share)) {
    const Replica& replica = group.front();
    const ChainPoint& point = replica.identity.point;
    points.push_back(point_json(point));
    points.back().update({{"sites", static_cast<std::uint64_t>(point.sites())},
                          {"replicas", group.size()},
                          {"samples", replica.bins * replica.identity.samples_per_bin},
                          {"bins", replica.bins},
                          {"burn_in", replica.burn_in},
                          {"spacing", replica.spacing},
                          {"memory_bytes", rank_memory_bytes(replica)},
                          {"core_hours", core_hours_of(group)}});
    if (replica.spacing == automatic) points.back()["spacing"] = nullptr;
    memory = std::max(memory, rank_memory_bytes(replica));
    longest_hours = std::max(longest_hours, core_hours_of(group.first(1)));
  }
  const nlohmann::ordered_json plan = {
      {"core_hours", core_hours_of(share)}, {"longest_replica_hours", longest_hours},
      {"replicas", share.size()},           {"memory_bytes_per_rank", memory},
      {"store_bytes", store_bytes(share)},  {"points", points}};
  return plan.dump(2) + '\n';
}

}  // namespace loopworm::cli
