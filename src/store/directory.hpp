// A store as a directory: what it holds, and whether a path may become one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

namespace loopworm {

inline constexpr std::string_view lock_file_name = "loopworm.lock";

/// A file of a store that the system will not let us read. Nothing is known about its content, so
/// it is neither damaged nor absent.
class UnreadableFile : public std::runtime_error {
 public:
  UnreadableFile(const std::filesystem::path& path, int error_number);
};

class UnwritableStore : public std::runtime_error {
 public:
  UnwritableStore(const std::filesystem::path& store, std::error_code cause);
};

/// 0 if the file can be opened and its start read, and otherwise the error number.
int reading_error(const std::filesystem::path& path);

/// True for a directory that holds the lock file or a part.
bool is_store(const std::filesystem::path& path);

/// Throws InputError unless the path is a store that can be listed.
void require_store(const std::filesystem::path& path);

/// Throws InputError unless the path is a store, not yet there, or a directory that holds nothing
/// but logs and what desktops leave behind.
void require_room_for_store(const std::filesystem::path& path);

/// A sentence for each store directly inside one of these that is not itself among them, as
/// `cp -r` leaves it.
std::vector<std::string> nested_store_notes(const std::vector<std::filesystem::path>& stores);

/// The files that may be parts, sorted.
std::vector<std::filesystem::path> list_parts(const std::filesystem::path& store);

/// A name that no other launch on any machine picks, so that stores can be copied together.
std::string new_part_name();

/// Where a part is built before it gets its name.
std::filesystem::path draft_of(const std::filesystem::path& part);

/// Removes the drafts of launches that died over an hour ago.
void remove_old_drafts(const std::filesystem::path& store);

/// Makes a file's content, or a directory's list of names, outlast a power cut.
void sync_to_disk(const std::filesystem::path& path);

/// The path itself, or else the nearest directory above it that exists.
std::filesystem::path nearest_existing(const std::filesystem::path& path);

/// The space that this user may still fill where the path is, or would be. Large when unknown.
std::uint64_t free_bytes(const std::filesystem::path& path);

/// The path for a message.
std::string shown(const std::filesystem::path& path);

}  // namespace loopworm
