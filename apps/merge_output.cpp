#include "merge_output.hpp"

#include <spdlog/fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <sstream>

#include "loopworm/error.hpp"
#include "measure/observables.hpp"
#include "merge/overview.hpp"
#include "merge/records.hpp"
#include "merge/records_file.hpp"
#include "merge/table.hpp"
#include "store/directory.hpp"
#include "text/terminal.hpp"
#include "text/text.hpp"
#include "text/wording.hpp"

namespace loopworm::cli {
namespace {

std::vector<std::string> observables_in(std::string list) {
  const std::vector<std::string> all = observable_names();
  const std::vector<std::string_view> known(all.begin(), all.end());
  std::ranges::replace(list, ',', ' ');
  std::istringstream words(list);
  std::vector<std::string> names;
  for (std::string word; words >> word;) {
    const std::string stem(stem_of(word));
    const auto name = find_name(stem, known);
    if (!name) {
      // The nearest spelling, `C`, is another quantity.
      const bool means_heat = find_name(stem, {"Cv", "C_v", "Cp", "C_p"}).has_value();
      throw InputError(fmt::format("--only: {} is no observable. {}", quote(word),
                                   suggest(means_heat ? "specific_heat" : stem, known)));
    }
    word.replace(0, stem.size(), *name);
    if (std::ranges::find(names, word) == names.end()) names.push_back(word);
  }
  if (names.empty()) throw InputError("--only needs observables, as in `--only R,chi`.");
  return names;
}

/// Returns a sentence for each name that has no row.
std::vector<std::string> keep_named(std::vector<Result>& results,
                                    const std::vector<std::string>& names) {
  const auto is_named = [](const Result& result, std::string_view name) {
    return result.observable == name || stem_of(result.observable) == name;
  };
  std::vector<std::string> remarks;
  for (const std::string& name : names) {
    if (std::ranges::none_of(results, [&](const Result& row) { return is_named(row, name); })) {
      remarks.push_back(fmt::format(
          "No point has measured {}.{}", excerpt(name),
          meaning_of_array(name).empty() ? "" : " It takes a run with --distributions."));
    }
  }
  std::erase_if(results, [&](const Result& row) {
    return std::ranges::none_of(names, [&](const auto& name) { return is_named(row, name); });
  });
  return remarks;
}

std::string way_to_the_rest(std::span<const Result> results) {
  std::vector<std::string_view> flagged;
  for (const Result& row : results) {
    const std::string_view name = stem_of(row.observable);
    if (!row.flags.empty() && std::ranges::count(flagged, name) == 0) flagged.push_back(name);
  }
  std::string text = fmt::format("`--only R,chi` gives x against L, and `--format table` all {}.",
                                 counted(results.size(), "result"));
  if (flagged.empty()) return text;
  return fmt::format(
      "{} There are flags on {}.", text,
      flagged.size() > 5 ? counted(flagged.size(), "observable") : in_words(flagged, "and"));
}

std::string step_after_merging(const std::string& file) {
  const std::string ending = std::filesystem::path(file).extension().string();
  const bool is_plain = is_records_file_name(file) || same_name(ending, ".h5");
  const std::string wrote = fmt::format("Wrote {}{}.", shown(file), is_plain ? "" : ", as HDF5");
  if (same_name(ending, ".json")) return wrote;
  return fmt::format("{} Next: `loopworm-analyze {} -o report`", wrote,
                     shell_word(file.starts_with('-') ? "./" + file : file));
}

}  // namespace

bool lists_observables(std::string_view word) {
  const std::vector<std::string> known = observable_names();
  return is_list_of(word, [&](std::string_view item) {
    return find_name(stem_of(item), {known.begin(), known.end()}).has_value();
  });
}

MergeOutput::MergeOutput(const Arguments& arguments) : file(arguments.value("output")) {
  if (arguments.has("format") || !is_terminal(STDOUT_FILENO)) {
    format = arguments.choice("format", {"table", "overview", "csv", "json"});
  }
  if (arguments.has("only")) {
    only = observables_in(fmt::format("{}", fmt::join(arguments.values.at("only"), ",")));
  }
}

/// Remarks go under a table, or to the log where programs read the output.
void MergeOutput::print(MergeReport report) const {
  for (const std::string& sentence : report.damage) spdlog::warn("{}", sentence);
  std::vector<Result>& results = report.results;
  std::vector<std::string>& remarks = report.notes;
  const TemperatureLegend& legend = report.legend;
  if (results.empty()) remarks.emplace_back("The stores hold no replicas.");
  if (!only.empty()) std::ranges::move(keep_named(results, only), std::back_inserter(remarks));

  const bool is_for_programs = format == "csv" || format == "json";
  const bool has_many_points = !results.empty() && results.front().point != results.back().point;
  const bool is_overview = format == "overview" || (format.empty() && has_many_points);
  const bool has_footnotes = !is_for_programs && (is_overview || !only.empty());
  if (!has_footnotes) {
    const std::vector<std::string> flags = explain_flags(results);
    remarks.insert(remarks.begin(), flags.begin(), flags.end());
  }
  if (is_for_programs) {
    (format == "csv" ? write_csv : write_json)(std::cout, results);
    for (const std::string& paragraph : legend.paragraphs()) spdlog::info("{}", paragraph);
    for (const std::string& remark : remarks) spdlog::warn("{}", remark);
    if (file && is_terminal(STDERR_FILENO)) spdlog::info("{}", step_after_merging(*file));
    return;
  }

  const std::size_t columns = terminal_columns(STDOUT_FILENO);
  if (!report.damage.empty()) {
    remarks.emplace_back("Damaged data was left out; the log names the files.");
  }
  if (!only.empty()) {
    std::cout << grids(results, only, columns, legend);
  } else if (is_overview) {
    std::cout << overview(results, columns, legend);
    if (!results.empty()) remarks.push_back(way_to_the_rest(results));
  } else {
    write_table(std::cout, results, legend);
  }
  remarks.insert(remarks.begin(), legend.paragraphs().begin(), legend.paragraphs().end());
  const bool is_for_people = has_footnotes || is_terminal(STDOUT_FILENO);
  if (file && is_for_people) remarks.push_back(step_after_merging(*file));
  if (!remarks.empty()) std::cout << '\n';
  for (const std::string& remark : remarks) {
    std::cout << (is_for_people ? wrapped(remark, columns) : remark + '\n');
  }
  if (file && !is_for_people && is_terminal(STDERR_FILENO)) {
    spdlog::info("{}", step_after_merging(*file));
  }
}

}  // namespace loopworm::cli
