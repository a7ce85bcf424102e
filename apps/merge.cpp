// loopworm merge: pools stores and prints the results.
#include "merge/merge.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <iostream>

#include "campaign/campaign.hpp"
#include "flags.hpp"
#include "loopworm/error.hpp"
#include "merge/output.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

Usage merge_usage() {
  return {
      .verb = "merge",
      .synopsis = "STORE... [-o MERGED.h5] [--format table|csv|json] [--campaign CAMPAIGN.toml]",
      .summary =
          "Pool the replicas of each point, and print the observables with their errors. "
          "The stores are only read, and may be unfinished or in use.",
      .flags = {{"output,o", "MERGED.h5",
                 "also write the results, with jackknife samples and time "
                 "series, for loopworm-analyze"},
                {"format", "FORMAT", "table (the default), csv or json"},
                {"campaign", "CAMPAIGN.toml",
                 "take only the replicas that this file names, and say which are missing"}},
      .examples = {"loopworm merge ising.store",
                   "loopworm merge a.store b.store -o merged.h5 --format csv > merged.csv"}};
}

/// Silent for a quick merge.
auto merge_progress_log() {
  using Clock = std::chrono::steady_clock;
  return [start = Clock::now(), due = 2.0](std::size_t done, std::size_t points) mutable {
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (seconds < due || done == points) return;
    spdlog::info("merged {} of {} points in {:.0f} s", done, points, seconds);
    due = seconds + std::clamp(seconds / 2, 2.0, 30.0);
  };
}

/// Remarks go under the table, or to the log where programs read the output.
void print_merge_report(const MergeReport& report, std::string_view format) {
  for (const std::string& sentence : report.damage) spdlog::warn("{}", sentence);
  std::vector<std::string> remarks = explain_flags(report.results);
  remarks.insert(remarks.end(), report.notes.begin(), report.notes.end());
  if (report.results.empty()) remarks.emplace_back("The stores hold no replicas.");

  if (format == "table") {
    write_table(std::cout, report.results);
    if (!report.damage.empty()) {
      remarks.emplace_back("Damaged data was left out; the log names the files.");
    }
    if (!remarks.empty()) std::cout << '\n';
    for (const std::string& remark : remarks) std::cout << remark << '\n';
  } else {
    (format == "csv" ? write_csv : write_json)(std::cout, report.results);
    for (const std::string& remark : remarks) spdlog::warn("{}", remark);
  }
}

}  // namespace

int merge_verb(const std::vector<std::string>& arguments) {
  const std::optional<Arguments> parsed = parse_arguments(merge_usage(), arguments);
  if (!parsed) return 0;
  const std::string format = parsed->choice("format", {"table", "csv", "json"});
  if (parsed->operands.empty()) {
    throw InputError("merge needs a store, as in `loopworm merge ising.store`.");
  }

  MergeRequest request{.stores = {parsed->operands.begin(), parsed->operands.end()},
                       .progress = merge_progress_log()};
  if (const auto output = parsed->value("output")) request.output = *output;
  if (const auto file = parsed->value("campaign"))
    request.only = read_campaign_file(*file).replicas;
  print_merge_report(merge_stores(request), format);
  return 0;
}

}  // namespace loopworm::cli
