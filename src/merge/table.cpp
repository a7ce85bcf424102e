#include "merge/table.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "campaign/replica.hpp"
#include "stats/flags.hpp"
#include "text/wording.hpp"

namespace loopworm {
namespace {

std::string tau_cell(const Result& result) {
  if (!result.tau_int) return "-";
  return *result.tau_int < 99 ? fmt::format("{:.2g}", *result.tau_int)
                              : fmt::format("{:.0f}", *result.tau_int);
}

std::string cpu_time(double seconds) {
  if (seconds < 3600) return fmt::format("{:.{}f} core-seconds", seconds, seconds < 10 ? 2 : 0);
  return fmt::format("{:.1f} core-hours", seconds / 3600);
}

void write_row(std::ostream& out, std::string_view observable, std::string_view value,
               std::string_view tau_int, std::string_view flags) {
  out << fmt::format("  {:<11} {:<{}} {:>8}", observable, value,
                     29 - std::clamp<std::size_t>(observable.size(), 11, 28), tau_int);
  out << (flags.empty() ? "" : "  ") << flags << '\n';
}

void write_point(std::ostream& out, std::span<const Result> results,
                 const TemperatureLegend& legend) {
  // Only some replicas may measure an optional observable.
  const Result& fullest = *std::max_element(results.begin(), results.end(),
                                            [](auto& a, auto& b) { return a.samples < b.samples; });
  out << describe(fullest.point) << legend.suffix(fullest.point) << ": ";
  if (fullest.samples == 0) {
    out << "no bins yet (" << fullest.flags << ")\n";
    return;
  }
  out << fmt::format("{}, {}, {}\n", counted(fullest.replicas, "replica"),
                     counted(fullest.samples, "sample"), cpu_time(fullest.cpu_seconds));
  const bool flagged =
      std::any_of(results.begin(), results.end(), [](auto& row) { return !row.flags.empty(); });
  write_row(out, "observable", "mean(error)", "tau_int", flagged ? "flags" : "");
  for (const Result& result : results) {
    write_row(out, result.observable, value_text(result), tau_cell(result), result.flags);
  }
}

}  // namespace

std::string value_text(const Result& result) {
  if (!result.mean) return "-";
  return result.error ? with_error(*result.mean, *result.error)
                      : fmt::format("{:.6g}", *result.mean);
}

bool has_flag(const Result& result, std::string_view name) {
  return result.flags.find(name) != std::string::npos;
}

void write_table(std::ostream& out, std::span<const Result> results,
                 const TemperatureLegend& legend) {
  for (auto first = results.begin(); first != results.end();) {
    const auto end = std::find_if(first, results.end(),
                                  [&](const Result& row) { return row.point != first->point; });
    if (first != results.begin()) out << '\n';
    write_point(out, {first, end}, legend);
    first = end;
  }
}

std::vector<std::string> explain_flags(std::span<const Result> results) {
  std::vector<std::string> sentences;
  for (const FlagText& text : flag_texts) {
    const auto rows = std::count_if(results.begin(), results.end(), [&](const Result& result) {
      return has_flag(result, text.name);
    });
    if (rows == 0) continue;
    sentences.push_back(fmt::format(
        "{} ({}): {}", text.name, counted(static_cast<std::uint64_t>(rows), "row"), text.meaning));
  }
  return sentences;
}

}  // namespace loopworm
