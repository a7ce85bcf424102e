#include "store/format/checkpoint_files.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "store/directory.hpp"

namespace loopworm {
namespace {

/// Repeats pread or pwrite, which may stop short, until all bytes have moved.
template <class Byte>
bool move_all_bytes(auto transfer, const Descriptor& file, std::span<Byte> bytes,
                    std::uint64_t offset) {
  while (!bytes.empty()) {
    const ssize_t count =
        transfer(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    bytes = bytes.subspan(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
  return true;
}

[[noreturn]] void throw_last_error(const std::filesystem::path& path) {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), shown(path.filename()));
}

}  // namespace

std::filesystem::path checkpoint_file(const std::filesystem::path& part,
                                      const CheckpointRecord& record) {
  return std::filesystem::path(part).replace_extension(
      fmt::format("rank{}-{}.checkpoint", record.rank, record.slot));
}

std::optional<Configuration> read_configuration(const std::filesystem::path& part,
                                                const CheckpointRecord& record) {
  const Descriptor file(
      ::open(checkpoint_file(part, record).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status {};
  if (!file.is_open() || ::fstat(file.get(), &status) != 0) return std::nullopt;
  const auto length = static_cast<std::uint64_t>(status.st_size);
  if (record.first_byte > length || record.bytes > length - record.first_byte) return std::nullopt;
  Configuration bytes(record.bytes);
  if (!move_all_bytes(::pread, file, std::span(bytes), record.first_byte) ||
      checksum_of(bytes) != record.configuration_checksum) {
    return std::nullopt;
  }
  return bytes;
}

CheckpointFiles::CheckpointFiles(std::filesystem::path part, std::uint64_t rank)
    : part_(std::move(part)), rank_(rank) {}

CheckpointRecord CheckpointFiles::write(std::uint64_t slot, const Configuration& configuration) {
  const CheckpointRecord record{.rank = rank_,
                                .slot = slot,
                                .first_byte = slot == last_states_slot ? last_states_bytes_ : 0,
                                .bytes = configuration.size(),
                                .configuration_checksum = checksum_of(configuration)};
  File& file = files_.at(slot);
  if (!file.descriptor.is_open()) {
    file.path = checkpoint_file(part_, record);
    file.descriptor = Descriptor(::open(file.path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
    if (!file.descriptor.is_open()) throw_last_error(file.path);
  }
  if (!move_all_bytes(::pwrite, file.descriptor, std::span(configuration), record.first_byte)) {
    throw_last_error(file.path);
  }
  if (slot == last_states_slot) last_states_bytes_ += record.bytes;
  return record;
}

void CheckpointFiles::sync(std::uint64_t slot) {
  File& file = files_.at(slot);
  if (!file.descriptor.is_open()) return;
  if (::fdatasync(file.descriptor.get()) != 0 && errno != EINVAL) throw_last_error(file.path);
  if (!std::exchange(file.is_name_synced, true)) sync_to_disk(part_.parent_path());
}

void CheckpointFiles::remove(std::uint64_t slot) {
  const std::filesystem::path path = std::exchange(files_.at(slot), File()).path;
  std::error_code merely_untidy;
  if (!path.empty()) std::filesystem::remove(path, merely_untidy);
}

}  // namespace loopworm
