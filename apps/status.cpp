// loopworm status: the bins done and the core-hours spent and left, for each point and in total.
#include "store/history/status.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>

#include "campaign/point_json.hpp"
#include "campaign/replica.hpp"
#include "flags.hpp"
#include "loopworm/error.hpp"
#include "point_table.hpp"
#include "store/directory.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

double core_hours(double seconds) { return seconds / 3600; }

bool is_finished(const Completion& completion) { return completion.bins_done == completion.bins; }

nlohmann::ordered_json json_of(const Completion& completion) {
  return {{"replicas", completion.replicas},
          {"replicas_done", completion.replicas_done},
          {"bins", completion.bins},
          {"bins_done", completion.bins_done},
          {"core_hours_spent", core_hours(completion.seconds_spent)},
          {"core_hours_left", core_hours(completion.seconds_left)},
          {"finished", is_finished(completion)}};
}

std::string status_json(const StoreStatus& status) {
  auto points = nlohmann::ordered_json::array();
  for (const auto& [point, completion] : status.points) {
    nlohmann::ordered_json entry = point_json(point);
    entry.update(json_of(completion));
    points.push_back(std::move(entry));
  }
  const nlohmann::ordered_json all = {
      {"points", points}, {"total", json_of(status.total)}, {"damage", status.damage}};
  return all.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string core_hours_text(double seconds) {
  const double hours = core_hours(seconds);
  return hours >= 100 ? fmt::format("{:.0f}", hours) : fmt::format("{:.3g}", hours);
}

Cells line_of(const std::string& name, const Completion& completion) {
  // Rounded down, so that 100% means finished.
  const std::uint64_t percent =
      completion.bins == 0 ? 100 : 100 * completion.bins_done / completion.bins;
  return {name,
          fmt::format("{}/{}", completion.replicas_done, completion.replicas),
          fmt::format("{}/{}", completion.bins_done, completion.bins),
          fmt::format("{}%", percent),
          core_hours_text(completion.seconds_spent),
          core_hours_text(completion.seconds_left)};
}

/// Scripts may read these columns.
std::string status_for_a_pipe(const StoreStatus& status, const TemperatureLegend& legend) {
  std::vector<Cells> lines = {
      {"point", "replicas", "bins", "done", "core-hours spent", "core-hours left"}};
  for (const auto& [point, completion] : status.points) {
    lines.push_back(line_of(printable(describe(point)) + legend.suffix(point.named()), completion));
  }
  lines.push_back(line_of("total", status.total));
  return aligned(lines, "<>");
}

/// The share of the work, as in the bar of `run`. Bins differ too much in their cost to count them.
std::string work_done(const Completion& completion) {
  if (is_finished(completion)) return "100%";
  const double share = 1 - completion.modelled_left / completion.modelled_whole;
  return fmt::format("{}%", std::clamp(static_cast<int>(100 * share), 0, 99));
}

std::string status_for_a_terminal(const StoreStatus& status, const TemperatureLegend& legend) {
  std::vector<std::pair<Point, Cells>> rows;
  for (const auto& [point, part] : status.points) {
    rows.push_back({point.named(),
                    {fmt::format("{}/{}", part.replicas_done, part.replicas),
                     fmt::format("{}/{}", part.bins_done, part.bins), work_done(part),
                     brief_duration(part.seconds_spent), brief_duration(part.seconds_left)}});
  }
  const Completion& total = status.total;
  return point_table({"replicas", "bins", "work done", "spent", "left"}, rows, legend) +
         fmt::format(
             "{} of the work is done: {} of {} bins.\nCore time: {} spent{}.\n", work_done(total),
             total.bins_done, total.bins, brief_duration(total.seconds_spent),
             is_finished(total) ? "" : ", about " + brief_duration(total.seconds_left) + " left");
}

}  // namespace

int status_verb(const std::vector<std::string>& arguments) {
  const Usage usage{"status",
                    "STORE... [--format table|json]",
                    "Shows the bins done, the core time spent and an estimate of what is left, for "
                    "each point and "
                    "in total. It only reads, so it works while launches are running.",
                    {{"format", "FORMAT", "table (default) or json"}},
                    {"loopworm status ising.store", "loopworm status ising.store --format json"}};
  const std::optional<Arguments> parsed = parse_arguments(usage, arguments);
  if (!parsed) return 0;
  const std::string format = parsed->choice("format", {"table", "json"});
  if (parsed->operands.empty()) {
    throw InputError("status needs a store, as in `loopworm status ising.store`.");
  }

  const std::vector<std::filesystem::path> stores(parsed->operands.begin(), parsed->operands.end());
  const StoreStatus status = store_status(stores);
  for (const std::string& note : nested_store_notes(stores)) spdlog::warn("{}", note);
  for (const std::string& sentence : status.damage) spdlog::warn("{}", sentence);
  if (format == "json") {
    std::cout << status_json(status);
    return 0;
  }
  TemperatureLegend legend;
  for (const auto& entry : status.points) legend.add(entry.first);
  if (is_terminal(STDOUT_FILENO)) {
    std::cout << status_for_a_terminal(status, legend) << legend_text(legend);
  } else {
    // Scripts expect the total in the last line.
    for (const std::string& paragraph : legend.paragraphs()) spdlog::info("{}", paragraph);
    std::cout << status_for_a_pipe(status, legend);
  }
  return 0;
}

}  // namespace loopworm::cli
