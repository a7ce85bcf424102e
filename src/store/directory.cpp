#include "store/directory.hpp"

#include <fcntl.h>
#include <fnmatch.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <ctime>
#include <limits>
#include <random>
#include <system_error>

#include "io/descriptor.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_suffix = ".draft";

std::vector<std::string> names_in(const fs::path& directory) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) {
    throw InputError(fmt::format("cannot list {}: {}. Check the path and its permissions.",
                                 shown(directory), error.message()));
  }
  std::sort(names.begin(), names.end());
  return names;
}

bool marks_store(const std::string& name) {
  return name == lock_file_name || (name.starts_with("part-") && name.ends_with(".h5"));
}

/// What a shell, a scheduler or a file manager puts in a directory unasked.
bool is_litter(const fs::path& path) {
  constexpr std::array patterns = {".*",       "lost+found", "Thumbs.db",   "desktop.ini", "Icon\r",
                                   "__MACOSX", "@eaDir",     "*~",          "log",         "logs",
                                   "log.*",    "*.log",      "*.log.*",     "*.out",       "*.err",
                                   "stdout*",  "stderr*",    "*.[oe][0-9]*"};
  const std::string name = path.filename();
  const auto matches = [&](const char* pattern) {
    return ::fnmatch(pattern, name.c_str(), FNM_CASEFOLD) == 0;
  };
  // A log of any other name is this process's own output, or has just been created by the shell.
  std::error_code error;
  return std::any_of(patterns.begin(), patterns.end(), matches) ||
         fs::equivalent(path, "/proc/self/fd/1", error) ||
         fs::equivalent(path, "/proc/self/fd/2", error) || fs::file_size(path, error) == 0;
}

std::vector<fs::path> stores_inside(const fs::path& directory) {
  std::vector<fs::path> stores;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code closed;
    if (!entry->is_directory(closed) || entry->path().filename().string().starts_with('.'))
      continue;
    for (fs::directory_iterator inner(*entry, closed); !closed && inner != end;
         inner.increment(closed)) {
      const std::string name = inner->path().filename();
      if (name == lock_file_name || !marks_store(name)) continue;
      stores.push_back(*entry);
      break;
    }
  }
  std::sort(stores.begin(), stores.end());
  return stores;
}

void refuse_dangling_link(const fs::path& path) {
  fs::path place;
  for (const fs::path& name : path) {
    place /= name;
    std::error_code error;
    const fs::path target = fs::read_symlink(place, error);
    if (error || fs::exists(place, error)) continue;
    throw InputError(fmt::format(
        "{} is a link to {}, which does not exist. Create or mount that directory, or remove the "
        "link.",
        shown(place), shown(target)));
  }
}

fs::file_type type_at(const fs::path& path) {
  std::error_code error;
  const fs::file_type type = fs::status(path, error).type();
  if (error && error != std::errc::no_such_file_or_directory) {
    throw InputError(
        fmt::format("cannot use {} as a store: {}. Check the path.", shown(path), error.message()));
  }
  return type;
}

std::string remedy_for_unreadable(const fs::path& path, int error_number) {
  if (error_number == EACCES || error_number == EPERM) {
    const fs::path store = path.has_parent_path() ? path.parent_path() : ".";
    return "Have its owner run: chmod -R a+rX -- " + shell_word(store.string());
  }
  if (error_number == EWOULDBLOCK || error_number == ENOLCK || error_number == ENOSYS) {
    return "HDF5 cannot lock it. Close it in the other program, or set "
           "HDF5_USE_FILE_LOCKING=FALSE.";
  }
  if (error_number == EMFILE) return "Raise `ulimit -n`.";
  if (std::error_code ignored; fs::is_symlink(path, ignored)) {
    return fmt::format("It is a link to {}; make that file available.",
                       shown(fs::read_symlink(path, ignored)));
  }
  return "Check the file system, and try again.";
}

}  // namespace

UnreadableFile::UnreadableFile(const fs::path& path, int error_number)
    : std::runtime_error(fmt::format("cannot open {}: {}. Its data may well be intact. {}",
                                     shown(path), std::generic_category().message(error_number),
                                     remedy_for_unreadable(path, error_number))) {}

UnwritableStore::UnwritableStore(const fs::path& store, std::error_code cause)
    : std::runtime_error(
          fmt::format("cannot write to {}: {}. Give -o a directory that you may write to.",
                      shown(store), cause.message())) {}

int reading_error(const fs::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file.is_open()) return errno;
  std::array<char, 16384> start{};
  // What is not a file at all is for the reader to report.
  if (::pread(file.get(), start.data(), start.size(), 0) >= 0 || errno == EISDIR ||
      errno == ESPIPE) {
    return 0;
  }
  return errno;
}

std::string shown(const fs::path& path) { return fmt::format("`{}`", printable(path.string())); }

bool is_store(const fs::path& path) {
  if (type_at(path) != fs::file_type::directory) return false;
  const std::vector<std::string> names = names_in(path);
  return std::any_of(names.begin(), names.end(), marks_store);
}

void require_store(const fs::path& path) {
  if (is_store(path)) return;
  refuse_dangling_link(path);
  if (const std::vector<fs::path> inside = stores_inside(path); !inside.empty()) {
    throw InputError(fmt::format("{} is not a loopworm store, but {} is. Name that one.",
                                 shown(path), shown(inside.front())));
  }
  throw InputError(fmt::format("{} {}. Name the directory that `loopworm run -o` wrote.",
                               shown(path),
                               fs::exists(path) ? "is not a loopworm store" : "does not exist"));
}

void require_room_for_store(const fs::path& path) {
  if (path.empty()) throw InputError("the store's name is empty. Name a directory after -o.");
  const fs::file_type type = type_at(path);
  if (type == fs::file_type::not_found) return refuse_dangling_link(path);
  std::string obstacle = "it is a file";
  if (type == fs::file_type::directory) {
    // One listing answers both questions, since another shard may be creating the store just now.
    const std::vector<std::string> names = names_in(path);
    if (std::any_of(names.begin(), names.end(), marks_store)) return;
    const auto other = std::find_if_not(names.begin(), names.end(), [&](const std::string& name) {
      return is_litter(path / name);
    });
    if (other == names.end()) return;
    const std::vector<fs::path> inside = stores_inside(path);
    obstacle = inside.empty() ? "it holds " + shown(*other)
                              : "it holds the store " + shown(inside.front());
  }
  throw InputError(
      fmt::format("{} exists and is not a loopworm store, so it is left alone: {}. Give -o a new "
                  "name, an empty directory or a store.",
                  shown(path), obstacle));
}

std::vector<std::string> nested_store_notes(const std::vector<fs::path>& stores) {
  std::vector<std::string> notes;
  for (const fs::path& store : stores) {
    for (const fs::path& inner : stores_inside(store)) {
      std::error_code error;
      const auto is_inner = [&](const fs::path& named) {
        return fs::equivalent(named, inner, error);
      };
      if (std::any_of(stores.begin(), stores.end(), is_inner)) continue;
      const std::string from = shell_word(inner.string());
      notes.push_back(fmt::format(
          "{} is a store inside the store {}, and is not read. To join them: mv -n -- {}/part-* {}",
          shown(inner), shown(store), from, shell_word(store.string())));
    }
  }
  return notes;
}

std::vector<fs::path> list_parts(const fs::path& store) {
  std::vector<fs::path> parts;
  for (const std::string& name : names_in(store)) {
    if (name.ends_with(".h5") && !name.starts_with('.')) parts.push_back(store / name);
  }
  return parts;
}

std::string new_part_name() {
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  gmtime_r(&now, &utc);
  std::array<char, 32> date{};
  std::strftime(date.data(), date.size(), "%Y%m%d-%H%M%S", &utc);
  std::random_device entropy;
  return fmt::format("part-{}-{:08x}{:08x}.h5", date.data(), entropy(), entropy());
}

fs::path draft_of(const fs::path& part) { return fs::path(part) += draft_suffix; }

void remove_old_drafts(const fs::path& store) {
  for (const std::string& name : names_in(store)) {
    if (!name.starts_with("part-") || !name.ends_with(draft_suffix)) continue;
    std::error_code error;
    const auto written = fs::last_write_time(store / name, error);
    if (!error && written + std::chrono::hours(1) < fs::file_time_type::clock::now()) {
      fs::remove(store / name, error);
    }
  }
}

void sync_to_disk(const fs::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  // EINVAL: this file system cannot sync a directory.
  if (!file.is_open() || (::fsync(file.get()) != 0 && errno != EINVAL)) {
    throw std::system_error(errno, std::generic_category(), "cannot sync " + shown(path));
  }
}

fs::path nearest_existing(const fs::path& path) {
  std::error_code error;
  fs::path place = fs::absolute(path, error);
  while (!fs::exists(place, error) && place.has_relative_path()) place = place.parent_path();
  return place;
}

std::uint64_t free_bytes(const fs::path& path) {
  std::error_code error;
  const fs::space_info space = fs::space(nearest_existing(path), error);
  // Some network file systems report no size at all.
  return error || space.capacity == 0 ? std::numeric_limits<std::uint64_t>::max() : space.available;
}

}  // namespace loopworm
