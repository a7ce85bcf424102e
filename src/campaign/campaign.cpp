#include "campaign/campaign.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iterator>
#include <system_error>
#include <tuple>

#include "campaign/input/draft.hpp"
#include "campaign/scan.hpp"
#include "lattice_files/lattice_file.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"
#include "text/unicode.hpp"

namespace loopworm {
namespace {

[[noreturn]] void refuse_campaign_file(std::string_view name, std::string_view problem) {
  throw InputError(fmt::format("{}: {}", printable(name), problem));
}

/// Reads one byte more than the limit at most, since the path may name an endless device.
std::string campaign_file_bytes(const std::string& name) {
  std::error_code ignored;
  if (std::filesystem::is_directory(name, ignored)) {
    refuse_campaign_file(name, "this is a directory. Name a campaign file; a store goes after -o.");
  }
  std::ifstream file(name, std::ios::binary);
  std::string bytes(limits::file_bytes + 1, '\0');
  if (!file.is_open() || file.read(bytes.data(), std::ssize(bytes)).bad()) {
    refuse_campaign_file(name, fmt::format("cannot read the campaign file: {}. Check the path.",
                                           std::generic_category().message(errno)));
  }
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

void refuse_rival_keys(const Settings& settings) {
  for (const auto& [name, setting] : settings) {
    const auto rival = settings.find(rival_of_key(name));
    if (rival == settings.end()) continue;
    throw InputError(fmt::format("{}: {} is set too ({}), and either fixes the other. Keep one.",
                                 setting.citation, rival->first, rival->second.citation));
  }
}

Settings settings_of(const Section& section, const KeyFlags& overriding, Campaign& campaign) {
  Settings settings;
  for (const auto& [key, typed] : section.values) {
    if (const std::string_view rival = rival_of_key(key->name); overriding.contains(rival)) {
      campaign.notes.push_back(
          fmt::format("{}{} gives way to the flag --{}.", typed.origin.prefix(), key->name, rival));
    } else if (!overriding.contains(key->name)) {
      settings[key->name] = read_setting(*key, typed);
    }
  }
  refuse_rival_keys(settings);
  return settings;
}

/// A lattice's path is taken as it is. A built-in name may be spelled as any other value.
TypedValue flag_value(const Key& key, const std::vector<std::string>& words) {
  if (key.name != "lattice" || words.size() != 1) return value_of_flag(key, words);
  TypedValue path = {TypedValue::Form::bare, {}, {{words.front(), {}}}};
  try {
    TypedValue typed = value_of_flag(key, words);
    const auto is_built_in = [](const Word& word) {
      return find_name(word.text, lattice_names()).has_value();
    };
    return std::ranges::all_of(typed.words, is_built_in) ? typed : path;
  } catch (const InputError&) {
    return path;
  }
}

/// What every scan starts from: a flag, or else the top of the file, or else the default.
Settings shared_settings(const Section& top, const KeyFlags& flags, Campaign& campaign) {
  Settings settings = settings_of(top, flags, campaign);
  for (const Key& key : campaign_keys) {
    if (const auto flag = flags.find(key.name); flag != flags.end()) {
      settings[key.name] = read_setting(key, flag_value(key, flag->second));
    } else if (!settings.contains(key.name) && !key.default_value.empty()) {
      Setting& setting = settings[key.name];
      setting = read_setting(key, value_of_flag(key, {std::string(key.default_value)}));
      setting.citation = fmt::format("the default {} = {}", key.name, key.default_value);
    }
  }
  refuse_rival_keys(settings);
  return settings;
}

void require_point_keys(const Scan& scan, const Origin& origin) {
  for (const auto& [key, source, example, other_way] :
       {std::tuple{"n", scan.source_of_n(), "1",
                   " The models ising, xy and heisenberg bring their own."},
        {"x", scan.source_of_x(), "0.518",
         " Spins and the Ising model take a temperature instead."},
        {"L", scan.find("L"), "8", ""}}) {
    if (source != nullptr) continue;
    if (origin.is_flag()) {
      throw InputError(
          fmt::format("--{} is missing. Give a campaign file, or all of --n, --x and "
                      "--L: loopworm run --n 1 --x 0.518 --L 8,16{}{}",
                      key, *other_way == '\0' ? "" : ".", other_way));
    }
    throw InputError(
        fmt::format("{0}{1} is missing. Add a line such as {1} = {2}, or the flag "
                    "--{1} {2}.{3}",
                    origin.prefix(), key, example, other_way));
  }
}

void record_settings(const Settings& settings, Campaign& campaign) {
  for (const Key& key : campaign_keys) {
    const auto found = settings.find(key.name);
    if (found == settings.end()) continue;
    const Setting& setting = found->second;
    std::string value = setting.toml;
    if (setting.lattice && setting.name.empty()) {
      const std::string file = fmt::format("lattice-{}.toml", campaign.lattice_files.size() + 1);
      campaign.lattice_files.emplace(file, *setting.lattice);
      value = '"' + file + '"';
    }
    campaign.resolved_text += fmt::format("{} = {}\n", key.name, value);
  }
}

void take_notes(const Settings& settings, Campaign& campaign) {
  for (const auto& [name, setting] : settings) {
    if (!setting.note.empty()) campaign.notes.push_back(setting.note);
  }
}

void note_mixed_points(Campaign& campaign) {
  for (std::size_t i = 1; i < campaign.replicas.size(); ++i) {
    const Identity& identity = campaign.replicas[i].identity;
    if (identity.index != 0 || identity.point != campaign.replicas[i - 1].identity.point) continue;
    campaign.notes.push_back(
        fmt::format("Several scans list {} with different settings. Each runs its own replicas, "
                    "and merge pools them.",
                    describe(identity.point)));
    return;
  }
}

Campaign campaign_of(const Draft& draft, const KeyFlags& flags) {
  Campaign campaign;
  campaign.shared = shared_settings(draft.top, flags, campaign);
  take_notes(campaign.shared, campaign);

  ReplicaSet set;
  const auto add = [&](const Settings& own, const Origin& origin) {
    const Scan scan{own, campaign.shared};
    require_point_keys(scan, origin);
    set.add(scan);
  };
  if (draft.scans.empty()) add({}, draft.top.origin);
  for (const Section& section : draft.scans) {
    const Settings& own = campaign.scans.emplace_back(settings_of(section, flags, campaign));
    add(own, section.origin);
    take_notes(own, campaign);
  }
  spell_out(campaign);

  campaign.replicas = set.replicas();
  campaign.notes.insert(campaign.notes.end(), set.notes().begin(), set.notes().end());
  note_mixed_points(campaign);
  return campaign;
}

}  // namespace

Campaign read_campaign_bytes(std::string_view bytes, std::string_view name, const KeyFlags& flags) {
  if (bytes.size() > limits::file_bytes) {
    refuse_campaign_file(name, fmt::format("the file is larger than the limit of {} bytes. If it "
                                           "is a campaign, use ranges, or split it.",
                                           limits::file_bytes));
  }
  const std::optional<std::string> text = decode_text(bytes);
  if (!text) {
    refuse_campaign_file(name, "this is a binary file. Save the campaign as plain text (TOML).");
  }
  if (trimmed(*text).empty()) {
    refuse_campaign_file(name,
                         "the file is empty. A campaign needs at least the lines n = 1, "
                         "x = 0.518 and L = 8, with your values.");
  }
  Campaign campaign = campaign_of(draft_of_text(*text, name), flags);
  campaign.source_text = *text;
  return campaign;
}

Campaign read_campaign_file(const std::filesystem::path& path, const KeyFlags& flags) {
  std::string name = path.string();
  if (name.empty()) throw InputError("The name of the campaign file is empty. Give its path.");
  while (name.size() > 1 && name.ends_with('/')) name.pop_back();
  return read_campaign_bytes(campaign_file_bytes(name), name, flags);
}

Campaign read_campaign_flags(const KeyFlags& flags) { return campaign_of({}, flags); }

void spell_out(Campaign& campaign) {
  campaign.resolved_text.clear();
  campaign.lattice_files.clear();
  record_settings(campaign.shared, campaign);
  for (const Settings& own : campaign.scans) {
    campaign.resolved_text += "\n[[scan]]\n";
    record_settings(own, campaign);
  }
}

void save_campaign(const Campaign& campaign, const std::filesystem::path& directory) {
  std::map<std::filesystem::path, std::string> files = {
      {directory / "campaign.toml", campaign.resolved_text}};
  for (const auto& [name, cell] : campaign.lattice_files)
    files[directory / name] = lattice_toml(cell);
  for (const auto& [path, text] : files) {
    std::ifstream existing(path, std::ios::binary);
    if (existing.is_open() && std::string(std::istreambuf_iterator(existing), {}) != text) {
      refuse_campaign_file(
          path.string(),
          "another file has this name, and is left alone. Give --save-campaign a new directory.");
    }
  }
  std::error_code ignored;
  std::filesystem::create_directories(directory, ignored);
  for (const auto& [path, text] : files) {
    if (!(std::ofstream(path, std::ios::binary) << text << std::flush)) {
      refuse_campaign_file(
          path.string(),
          fmt::format("cannot write it: {}. Give --save-campaign a writable directory.",
                      std::generic_category().message(errno)));
    }
  }
}

}  // namespace loopworm
