// loopworm run: reads the campaign and the flags in every rank, and then launches.
#include <spdlog/spdlog.h>

#include <cerrno>
#include <cmath>
#include <iostream>

#include "campaign/campaign.hpp"
#include "campaign/keys.hpp"
#include "campaign/selection.hpp"
#include "chain/engines.hpp"
#include "dry_run.hpp"
#include "flags.hpp"
#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

Flag flag_of_key(const Key& key) {
  std::string help(key.help);
  if (key.type == KeyType::numbers) return {key.flag(), "A,B,...", help, Takes::numbers};
  if (key.type == KeyType::truth) return {key.flag(), "[false]", help, Takes::true_or_false};
  if (key.type == KeyType::name) {
    help += ": " + in_words(key.name == "lattice" ? lattice_names() : algorithm_names(), "or");
  }
  if (!key.default_value.empty()) help += fmt::format(" (default {})", key.default_value);
  return {key.flag(),
          key.type != KeyType::name ? "COUNT"
          : key.name == "lattice"   ? "NAME|FILE"
                                    : "NAME",
          help};
}

Usage run_usage() {
  Usage usage{
      "run",
      "[CAMPAIGN.toml] [-o STORE] [FLAGS]",
      "Simulates a campaign, with or without mpirun. The same command continues an unfinished "
      "store. Every key of a campaign file is a flag too, which overrides the file.",
      {{"output,o", "STORE", "The store, a directory (default: CAMPAIGN.store or loopworm.store)"},
       {"dry-run", "", "Print the points, memory, store size and cost, and run nothing",
        Takes::no_value},
       {"format", "FORMAT", "Of --dry-run: table (default) or json"},
       {"save-campaign", "DIRECTORY",
        "Write the campaign there, flags applied, with its lattice files"},
       {"only-n", "A,B,...", "Run only the campaign's points with these n", Takes::numbers},
       {"only-L", "A,B,...", "Run only the campaign's points with these L", Takes::numbers},
       {"shard", "I/N", "Run only share I of N, with 0 <= I < N"},
       {"time-limit", "TIME",
        "Stop before this time is up, and exit 75: 90 (minutes), 23:30:00 or 2-00:00:00"},
       {"checkpoint-every", "SECONDS", "The most work that a kill may cost (default 60)"}},
      {"loopworm run --n 1 --x 0.518 --L 8,16,32 -o ising.store",
       "loopworm run campaign.toml --dry-run",
       "mpirun -n 32 loopworm run campaign.toml --time-limit 23:30:00"}};
  auto next = usage.flags.begin();
  for (const Key& key : campaign_keys) next = usage.flags.insert(next, flag_of_key(key)) + 1;
  return usage;
}

Campaign requested_campaign(const Arguments& arguments) {
  KeyFlags flags;
  for (const Key& key : campaign_keys) {
    if (arguments.has(key.flag())) flags.emplace(key.name, arguments.values.at(key.flag()));
  }
  const std::vector<std::string>& files = arguments.operands;
  if (files.size() > 1) {
    throw InputError(
        fmt::format("run takes one campaign file, but got {} and {}. Put -o before "
                    "the store, and quotes around a path with spaces.",
                    quote(files[0]), quote(files[1])));
  }
  Campaign campaign =
      files.empty() ? read_campaign_flags(flags) : read_campaign_file(files.front(), flags);
  for (const std::string key : {"n", "L"}) {
    const auto flag = arguments.values.find("only-" + key);
    if (flag != arguments.values.end()) keep_only(campaign, key, flag->second);
  }
  return campaign;
}

std::filesystem::path requested_store(const Arguments& arguments) {
  if (const auto store = arguments.value("output")) {
    if (store->empty()) throw InputError("-o is empty. Give the path of the store.");
    return *store;
  }
  if (arguments.operands.empty()) return "loopworm.store";
  const std::string& file = arguments.operands.front();
  return std::filesystem::path(file.substr(0, file.find_last_not_of('/') + 1)).stem() += ".store";
}

double checkpoint_seconds(const std::string& text) {
  const std::optional<double> seconds = parse_real(trimmed(text));
  if (seconds && std::isfinite(*seconds) && *seconds >= 0) return *seconds;
  throw InputError(fmt::format(
      "--checkpoint-every {}: give a number of seconds, such as 60 or 0.5.", excerpt(text)));
}

LaunchOptions requested_options(const Arguments& arguments, const std::vector<std::string>& words) {
  LaunchOptions options;
  options.store = requested_store(arguments);
  if (const auto text = arguments.value("shard")) options.shard = parse_shard(*text);
  if (const auto text = arguments.value("time-limit")) options.time_limit = parse_time_limit(*text);
  if (const auto text = arguments.value("checkpoint-every")) {
    options.checkpoint_every = checkpoint_seconds(*text);
  }
  options.command = shell_word(program_invocation_name) + " run";
  for (const std::string& word : words) options.command += ' ' + shell_word(word);
  return options;
}

}  // namespace

int run_verb(const std::vector<std::string>& arguments) {
  catch_stop_request();
  close_idle_input();
  Campaign campaign;
  LaunchOptions options;
  bool is_dry_run = false;
  bool wants_json = false;
  try {
    const std::optional<Arguments> parsed = parse_arguments(run_usage(), arguments);
    if (!parsed) return 0;
    options = requested_options(*parsed, arguments);
    campaign = requested_campaign(*parsed);
    is_dry_run = parsed->has("dry-run");
    wants_json = parsed->choice("format", {"table", "json"}) == "json";
    if (parsed->has("format") && !is_dry_run) {
      throw InputError("--format needs --dry-run. The results are printed by `loopworm merge`.");
    }
    const std::optional<std::string> directory = parsed->value("save-campaign");
    if (directory && is_first_process()) save_campaign(campaign, *directory);
  } catch (const InputError& error) {
    return refuse(error.what());
  }
  if (!is_dry_run) return launch(campaign, options);

  if (is_first_process()) {
    for (const std::string& note : campaign.notes) spdlog::info("{}", note);
    std::cout << (wants_json ? dry_run_json : dry_run_report)(campaign, options);
  }
  return 0;
}

}  // namespace loopworm::cli
