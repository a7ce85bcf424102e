// A campaign after reading and checking: the replicas that it asks for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "campaign/replica.hpp"

namespace loopworm {

struct Campaign {
  /// Sorted by point, without repeats.
  std::vector<Replica> replicas;
  /// The file as the user wrote it, in UTF-8; empty when only flags were given.
  std::string source_text;
  /// A clean campaign file, flags applied, that reads back to the same replicas.
  std::string resolved_text;
  /// What the reader adjusted or ignored, for the log.
  std::vector<std::string> notes;
};

/// Throws InputError.
Campaign read_campaign_file(const std::filesystem::path& path);

struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
};

/// The shard's fixed share, balanced by cost.
std::vector<Replica> share_of(const std::vector<Replica>& replicas, Shard shard);

}  // namespace loopworm
