// loopworm run: reads the campaign and the flags in every rank, and then launches.
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <iostream>
#include <iterator>

#include "campaign/campaign.hpp"
#include "campaign/keys.hpp"
#include "campaign/point_filter.hpp"
#include "campaign/selection.hpp"
#include "dry_run.hpp"
#include "flags.hpp"
#include "key_flags.hpp"
#include "loopworm/error.hpp"
#include "run/launch.hpp"
#include "store/usable.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"
#include "verbs.hpp"

namespace loopworm::cli {
namespace {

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
        "Write the campaign there, with its keys' flags and the --only flags applied, and with its "
        "lattice files"},
       {"shard", "I/N", "Run only share I of N, with 0 <= I < N"},
       {"time-limit", "TIME",
        "Stop before this time is up, and exit 75: 90 (minutes), 23:30:00 or 2-00:00:00"},
       {"checkpoint-every", "SECONDS", "The most work that a kill may cost (default 60)"}},
      {"loopworm run --n 1 --x 0.518 --L 8,16,32 -o ising.store",
       "loopworm run --model xy --lattice cubic --T 2.19,2.21 --L 8,16 -o xy.store",
       "loopworm run campaign.toml --dry-run",
       "mpirun -n 32 loopworm run campaign.toml --time-limit 23:30:00"}};
  auto next = usage.flags.begin();
  for (const Key& key : campaign_keys) next = usage.flags.insert(next, flag_of_key(key)) + 1;
  for (const Key* key : point_keys()) usage.flags.push_back(selecting_flag(*key));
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
  for (const Key* key : point_keys()) {
    const auto flag = arguments.values.find("only-" + key->flag());
    if (flag != arguments.values.end()) keep_only(campaign, *key, flag->second);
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

/// A store that the user has not named may not be the one of the real run.
void check_planned_store(const Arguments& arguments, const std::filesystem::path& store) {
  try {
    require_usable_store(store);
  } catch (const std::runtime_error& error) {
    if (arguments.has("output")) throw;
    spdlog::warn("a real run would stop here: {}", error.what());
  }
}

void save_if_asked(const Arguments& arguments, Campaign& campaign) {
  const std::optional<std::string> directory = arguments.value("save-campaign");
  if (!directory) return;
  save_campaign(campaign, *directory);
  if (arguments.has("shard")) {
    campaign.notes.emplace_back("The saved campaign holds every shard. Run it with --shard again.");
  }
}

}  // namespace

int run_verb(const std::vector<std::string>& words) {
  catch_stop_request();
  close_idle_input();
  Arguments arguments;
  Campaign campaign;
  LaunchOptions options;
  bool is_dry_run = false;
  bool wants_json = false;
  try {
    const std::optional<Arguments> parsed = parse_arguments(run_usage(), words);
    if (!parsed) return 0;
    options = requested_options(*parsed, words);
    campaign = requested_campaign(*parsed);
    is_dry_run = parsed->has("dry-run");
    wants_json = parsed->choice("format", {"table", "json"}) == "json";
    if (parsed->has("format") && !is_dry_run) {
      throw InputError("--format needs --dry-run. The results are printed by `loopworm merge`.");
    }
    arguments = *parsed;
    if (!is_dry_run && arguments.has("save-campaign") && is_first_process()) {
      require_usable_store(options.store);
      save_if_asked(arguments, campaign);
    }
  } catch (const InputError& error) {
    return refuse(error.what());
  }
  if (!is_dry_run || wants_json) {
    const TemperatureLegend legend = legend_of(campaign.replicas);
    std::ranges::copy(legend.paragraphs(), std::back_inserter(campaign.notes));
  }
  if (!is_dry_run) return launch(campaign, options);

  if (is_first_process()) {
    check_planned_store(arguments, options.store);
    save_if_asked(arguments, campaign);
    for (const std::string& note : campaign.notes) spdlog::info("{}", note);
    std::cout << (wants_json ? dry_run_json : dry_run_report)(campaign, options);
  }
  return 0;
}

}  // namespace loopworm::cli
