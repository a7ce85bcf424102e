#include "store/part_writer.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "store/directory.hpp"
#include "store/size.hpp"

namespace loopworm {
namespace {

/// Below this, reserving space takes longer than the write that would report a full disk.
constexpr std::uint64_t least_reservation = 16384;

std::string last_system_error() { return std::generic_category().message(errno); }

/// OMPIO aborts on a long path and ROMIO takes a colon for a prefix, so both get the bare name.
hdf5::Handle open_through_mpi(const std::filesystem::path& path, MPI_Comm ranks) {
  const hdf5::Handle access = hdf5::lockless_access();
  hdf5::check(H5Pset_fapl_mpio(access, ranks, MPI_INFO_NULL), "select MPI-IO");
  const Descriptor home(::open(".", O_PATH | O_CLOEXEC));
  std::filesystem::current_path(path.parent_path());
  const hid_t file = H5Fopen(path.filename().c_str(), H5F_ACC_RDWR, access);
  // A working directory that this user may not enter was of no use for relative paths anyway.
  [[maybe_unused]] const int returned = ::fchdir(home.get());
  return {file, "open " + shown(path) + " through MPI-IO"};
}

std::uint64_t rank_among(MPI_Comm ranks) {
  int rank = 0;
  MPI_Comm_rank(ranks, &rank);
  return static_cast<std::uint64_t>(rank);
}

}  // namespace

PartWriter::PartWriter(std::filesystem::path path, MPI_Comm ranks)
    : path_(std::move(path)), rank_(rank_among(ranks)), checkpoint_files_(path_, rank_) {
  descriptor_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_CLOEXEC));
  if (!descriptor_.is_open()) {
    throw std::runtime_error(
        fmt::format("cannot open {}: {}. Put the store on a file system that all nodes share.",
                    shown(path_), last_system_error()));
  }
  file_ = open_through_mpi(path_, ranks);
  try {
    tables_ = std::make_unique<PartTables>(file_);
  } catch (const hdf5::Error& error) {
    H5Iinc_ref(file_);  // Closing is collective, so it would block this rank before its message.
    throw std::runtime_error(fmt::format("{}: {}", shown(path_), error.what()));
  }
  // OMPIO's scratch files for shared file pointers are never used here, and a kill would leave
  // them.
  for (const char* kind : {"data", "metadata"}) {
    ::unlink(fmt::format("{}.{}.{}", path_.string(), kind, rank_).c_str());
  }
}

const Task& PartWriter::begin(std::uint64_t position, std::int64_t next_bin) {
  const std::optional<Task> task = tables_->task(position);
  if (!task) {
    throw std::runtime_error(fmt::format("segment {} of {} is damaged. Run the same command again.",
                                         position, shown(path_)));
  }
  open_ = std::make_unique<OpenSegment>(
      OpenSegment{position, *task, RowCodec(tables_->bins.fields(), task->identity)});
  rows_.clear();
  series_.clear();
  const Segment& segment = task->segment;
  open_->rows_written = segment.rows_before(next_bin);
  reserve(tables_->bins, segment.first_row, segment.rows());
  reserve(tables_->series, segment.first_sample, segment.rows() * series_length(task->identity));
  return open_->task;
}

std::optional<Snapshot> PartWriter::load(const CheckpointRecord& record) const {
  std::optional<Configuration> configuration = read_configuration(path_, record);
  if (!configuration) return std::nullopt;
  return Snapshot{record.next_bin, record.burn_in_seconds, std::move(*configuration)};
}

std::optional<Snapshot> PartWriter::load_source() {
  const Task& task = open_->task;
  if (!task.source) return std::nullopt;
  try {
    if (!source_ || source_name_ != task.source->part) {
      source_ = std::make_unique<PartReader>(path_.parent_path() / task.source->part);
      source_name_ = task.source->part;
    }
    const PartTables& tables = source_->tables();
    const auto record =
        read_record<CheckpointRecord>(tables.checkpoints, task.source->position).record;
    if (!record || record->next_bin != task.segment.first_bin) return std::nullopt;
    // Where locks fail, a launch that is still running may have reused the slot.
    const std::optional<Task> owner = tables.task(record->segment);
    if (!owner || owner->identity != task.identity) return std::nullopt;
    std::optional<Configuration> configuration =
        read_configuration(path_.parent_path() / source_name_, *record);
    if (!configuration) return std::nullopt;
    return Snapshot{record->next_bin, record->burn_in_seconds, std::move(*configuration)};
  } catch (const std::runtime_error&) {
    source_.reset();
    return std::nullopt;
  }
}

void PartWriter::add(const StoredBin& bin) {
  if (bin.bin.series.size() != series_length(open_->task.identity)) {
    throw std::logic_error("the engine's time series has the wrong length");
  }
  const Segment& segment = open_->task.segment;
  open_->codec.encode(bin, segment.lineage.revision_at(segment.first_bin), rows_, series_);
}

void PartWriter::flush(const ProgressRecord& progress) {
  write_guarded([&] {
    write_rows();
    write_records(tables_->progress, open_->position, std::vector{progress});
  });
}

void PartWriter::checkpoint(const ProgressRecord& progress, const Snapshot& snapshot) {
  flush(progress);
  const std::uint64_t slot = 1 + checkpoints_written_++ % running_slots_per_rank;
  write_guarded([&] {
    // Erased first, so that a kill in between leaves a blank record and not one that looks damaged.
    erase_checkpoint(slot);
    write_checkpoint(slot, snapshot, true);
    sync();
  });
}

std::optional<CheckpointRecord> PartWriter::end(const ProgressRecord& progress,
                                                const std::optional<Snapshot>& snapshot,
                                                bool synced) {
  std::optional<CheckpointRecord> record;
  if (snapshot) {
    write_guarded([&] {
      write_rows();
      record = write_checkpoint(last_states_slot, *snapshot, synced);
    });
  }
  flush(progress);  // Last, so that a segment that counts as complete has its checkpoint.
  if (synced) sync();

  const Segment& segment = open_->task.segment;
  const std::uint64_t written = open_->rows_written;
  const std::uint64_t samples = series_length(open_->task.identity);
  release(tables_->bins, segment.first_row + written, segment.rows() - written);
  release(tables_->series, segment.first_sample + written * samples,
          (segment.rows() - written) * samples);
  return record;
}

void PartWriter::finish() {
  write_guarded([&] {
    checkpoint_files_.sync(last_states_slot);
    sync();
    for (std::uint64_t slot = 1; slot <= std::min(checkpoints_written_, running_slots_per_rank);
         ++slot) {
      erase_checkpoint(slot);
      checkpoint_files_.remove(slot);
    }
  });
}

void PartWriter::close() {
  source_.reset();
  tables_.reset();
  write_guarded([&] { file_.close(); });
}

void PartWriter::fail(const std::string& cause) const {
  const std::uint64_t space = free_bytes(path_);
  const bool looks_full = space < (1U << 20U);
  throw std::runtime_error(fmt::format(
      "cannot write to {}: {}{}. The bins written so far are safe. Free some disk space or quota, "
      "or move the store, then run the same command again.",
      shown(path_), cause,
      looks_full ? fmt::format("; the disk is full ({} free)", format_bytes(space)) : ""));
}

void PartWriter::write_guarded(const std::function<void()>& writes) const {
  try {
    writes();
  } catch (const hdf5::Error& error) {
    fail(error.what());
  } catch (const std::system_error& error) {
    fail(error.what());
  }
}

void PartWriter::write_rows() {
  const Segment& segment = open_->task.segment;
  tables_->series.write(
      segment.first_sample + open_->rows_written * series_length(open_->task.identity), series_);
  tables_->bins.write(segment.first_row + open_->rows_written, rows_);
  open_->rows_written += rows_.size() / open_->codec.row_bytes();
  rows_.clear();
  series_.clear();
}

std::uint64_t PartWriter::position_of(std::uint64_t slot) const {
  if (slot == last_states_slot) return open_->position;
  return tables_->segments.size() + rank_ * running_slots_per_rank + slot - 1;
}

CheckpointRecord PartWriter::write_checkpoint(std::uint64_t slot, const Snapshot& snapshot,
                                              bool synced) {
  CheckpointRecord record = checkpoint_files_.write(slot, snapshot.configuration);
  record.segment = open_->position;
  record.next_bin = snapshot.next_bin;
  record.burn_in_seconds = snapshot.burn_in_seconds;
  // The record commits the checkpoint, so the rows and the configuration reach the disk before it.
  if (synced) {
    sync();
    checkpoint_files_.sync(slot);
  }
  write_records(tables_->checkpoints, position_of(slot), std::vector{record});
  return record;
}

void PartWriter::erase_checkpoint(std::uint64_t slot) {
  tables_->checkpoints.write(position_of(slot), Bytes(record_bytes(tables_->checkpoints.fields())));
}

void PartWriter::sync() const {
  if (::fdatasync(descriptor_.get()) != 0 && errno != EINVAL) fail(last_system_error());
}

void PartWriter::reserve(const Table& table, std::uint64_t first, std::uint64_t count) const {
  const std::optional<FileRange> range = table.range_in_file(first, count);
  if (!range || range->bytes < least_reservation) return;
  // Not posix_fallocate: where the file system cannot reserve, that one writes zeros instead.
  if (::fallocate(descriptor_.get(), 0, static_cast<off_t>(range->offset),
                  static_cast<off_t>(range->bytes)) != 0 &&
      (errno == ENOSPC || errno == EDQUOT)) {
    const std::string cause = last_system_error();
    fail(fmt::format("{} ({} needs {})", cause, describe(open_->task.identity),
                     format_bytes(range->bytes)));
  }
}

void PartWriter::release(const Table& table, std::uint64_t first, std::uint64_t count) const {
  const std::optional<FileRange> range = table.range_in_file(first, count);
  if (!range || range->bytes < least_reservation) return;
  // Where this fails, the space merely stays in use.
  ::fallocate(descriptor_.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
              static_cast<off_t>(range->offset), static_cast<off_t>(range->bytes));
}

}  // namespace loopworm
