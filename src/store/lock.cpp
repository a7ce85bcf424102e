#include "store/lock.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>

#include <cerrno>
#include <chrono>
#include <thread>
#include <unordered_set>

#include "store/directory.hpp"
#include "store/format/part.hpp"

namespace loopworm {
namespace {

constexpr off_t doorway_byte = 0;

/// Ranks outlive a killed mpirun by about a second.
constexpr std::chrono::seconds time_to_die{2};
constexpr std::chrono::seconds longest_wait_in_doorway{10};

/// Locks may lie beyond the end of a file, so the lock file stays empty.
off_t byte_of(const std::string& part_name) {
  return static_cast<off_t>(1 + (checksum_of_text(part_name) >> 34U));
}

struct flock byte_lock(short type, off_t byte) {
  struct flock lock {};
  lock.l_type = type;
  lock.l_whence = SEEK_SET;
  lock.l_start = byte;
  lock.l_len = 1;
  return lock;
}

/// 0, or the error number.
int set_lock(const Descriptor& file, short type, off_t byte) {
  struct flock lock = byte_lock(type, byte);
  return ::fcntl(file.get(), F_SETLK, &lock) == 0 ? 0 : errno;
}

bool is_taken(int lock_error) { return lock_error == EAGAIN || lock_error == EACCES; }

/// False if the condition still holds after that long.
bool wait_while(const auto& condition, std::chrono::seconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

/// One of the wanted identities that the part has yet to finish.
std::optional<Identity> shared_work(const std::filesystem::path& part,
                                    const std::unordered_set<std::string>& wanted) {
  try {
    const PartReader reader(part);
    const PartTables& tables = reader.tables();
    const auto segments = read_records<SegmentRecord>(tables.segments, 0, tables.segments.size());
    const auto progress = read_records<ProgressRecord>(tables.progress, 0, segments.size());
    for (std::size_t i = 0; i < segments.size(); ++i) {
      const auto& segment = segments[i].record;
      const auto& reached = progress[i].record;
      if (!segment || (reached && reached->next_bin == segment->end_bin)) continue;
      if (wanted.contains(segment->identity)) return parse_identity(segment->identity);
    }
    return std::nullopt;
  } catch (const hdf5::Error&) {
    return std::nullopt;  // The index reports damage.
  }
}

}  // namespace

StoreLock::StoreLock(std::filesystem::path store)
    : store_(std::move(store)),
      file_(::open((store_ / lock_file_name).c_str(), O_RDONLY | O_CLOEXEC)) {}

bool StoreLock::is_running(const std::filesystem::path& part) const {
  struct flock lock = byte_lock(F_WRLCK, byte_of(part.filename()));
  return ::fcntl(file_.get(), F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

void StoreLock::refuse_rivals(std::span<const Replica> replicas) {
  if (!file_.is_open()) return;
  std::unordered_set<std::string> wanted;
  for (const std::filesystem::path& part : list_parts(store_)) {
    if (!cleared_.insert(part).second || !is_running(part)) continue;
    if (wanted.empty()) {
      for (const Replica& replica : replicas) wanted.insert(identity_text(replica.identity));
    }
    const std::optional<Identity> shared = shared_work(part, wanted);
    if (!shared || wait_while([&] { return is_running(part); }, time_to_die)) continue;
    throw RivalLaunch(fmt::format(
        "another launch is already running this work: it holds the lock of {}, which includes {}. "
        "Wait for it to end, or stop it; `loopworm status` shows its progress. To share a campaign "
        "between launches, give each its own --shard I/N. If its node has crashed and left the "
        "lock behind, delete {}.",
        shown(part), describe(*shared), shown(store_ / lock_file_name)));
  }
}

void StoreLock::create_store() {
  std::error_code error;
  std::filesystem::create_directories(store_, error);
  if (!error) {
    const std::filesystem::path path = store_ / lock_file_name;
    file_ = Descriptor(::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    const int cause = errno;
    // A colleague's lock file in a shared store leaves this launch without locks, no more.
    if (file_.is_open() || std::filesystem::exists(path, error)) return;
    error.assign(cause, std::generic_category());
  }
  throw UnwritableStore(store_, error);
}

Claim StoreLock::claim(const std::string& part_name) {
  if (!file_.is_open()) return Claim::lock_file_is_foreign;
  if (const int error = set_lock(file_, F_WRLCK, byte_of(part_name));
      error != 0 && !is_taken(error)) {
    return Claim::no_locks;
  }
  wait_while([&] { return is_taken(set_lock(file_, F_WRLCK, doorway_byte)); },
             longest_wait_in_doorway);
  return Claim::held;
}

void StoreLock::admit_others() { set_lock(file_, F_UNLCK, doorway_byte); }

}  // namespace loopworm
