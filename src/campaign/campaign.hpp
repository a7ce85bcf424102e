// A campaign after reading and checking: the replicas that it asks for.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/replica.hpp"

namespace loopworm {

struct Campaign {
  /// Sorted by point, without repeats.
  std::vector<Replica> replicas;
  /// The file as the user wrote it, in UTF-8; empty when only flags were given.
  std::string source_text;
  /// A clean campaign file, flags applied, that reads back to the replicas before `keep_only`.
  std::string resolved_text;
  /// What the reader adjusted or ignored, for the log.
  std::vector<std::string> notes;
};

/// The words of the command line, by key name. They override the file, in every scan.
using KeyFlags = std::map<std::string, std::vector<std::string>, std::less<>>;

/// These throw InputError. `name` stands for the file in messages.
Campaign read_campaign_file(const std::filesystem::path& path, const KeyFlags& flags = {});
Campaign read_campaign_bytes(std::string_view bytes, std::string_view name,
                             const KeyFlags& flags = {});
Campaign read_campaign_flags(const KeyFlags& flags);

/// Drops the replicas whose `key`, "n" or "L", is not among a flag's words. Throws InputError,
/// also for a value that no replica has.
void keep_only(Campaign& campaign, std::string_view key, const std::vector<std::string>& words);

struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

/// From "I/N". Throws InputError.
Shard parse_shard(std::string_view text);

/// The shard's fixed share, balanced by cost, in the order of `replicas`.
std::vector<Replica> share_of(const std::vector<Replica>& replicas, Shard shard);

}  // namespace loopworm
