// A real store, filled by a toy chain whose rows show which history they came from.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <limits>

#include "store/directory.hpp"
#include "store/format/part_creation.hpp"
#include "store/history/reader.hpp"
#include "store/history/resume.hpp"

namespace loopworm {

/// Each row holds the chain's state before the bin in `hits`, and after it in `dNb`.
inline std::uint8_t toy_step(std::uint8_t state, std::int64_t bin_index, const Lineage& lineage) {
  const auto word = static_cast<std::uint64_t>(bin_index);
  return static_cast<std::uint8_t>(checksum_of(
      Bytes{state}, word * 1000 + lineage.revision_at(bin_index) * 10 + lineage.spacing));
}

inline Replica toy_replica(std::uint64_t bins, std::uint64_t default_spacing = 1) {
  Identity identity;
  identity.point.x = 0.5;
  identity.point.L = 4;
  identity.samples_per_bin = 10;
  return {identity, bins, 25, default_spacing, 0};
}

class ToyStore {
 public:
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  ToyStore() {
    std::string name = testing::TempDir() + "loopworm-XXXXXX";
    path = mkdtemp(name.data());
    const std::ofstream marker(path / lock_file_name);
  }
  ToyStore(const ToyStore&) = delete;
  ToyStore& operator=(const ToyStore&) = delete;
  ~ToyStore() { std::filesystem::remove_all(path); }

  [[nodiscard]] std::optional<Task> work(const Replica& replica, std::uint32_t revision) const {
    StoreIndex index({path});
    return missing_work(index, replica, revision);
  }

  /// A launch that is killed at `killed_at`, with a last checkpoint at `saved_at`.
  std::optional<Task> launch(const Replica& replica, std::uint32_t revision,
                             std::int64_t killed_at = never, std::int64_t saved_at = never) {
    const std::optional<Task> task = work(replica, revision);
    if (!task) return task;
    const Segment& segment = task->segment;
    std::uint8_t state = task->source ? state_at(*task->source) : 0;
    const auto& part = parts.emplace_back(path / new_part_name());
    Campaign campaign;
    campaign.replicas = {replica};
    create_part(part, campaign, {}, {*task});

    const hdf5::Handle file = open_for_writing(part);
    const PartTables tables(file);
    const RowCodec codec(tables.bins.fields(), task->identity);
    const std::int64_t end = std::clamp(killed_at, segment.first_bin, segment.end_bin);
    const auto layout = std::make_shared<const Layout>(std::vector<std::string>{"hits", "dNb"});
    Bytes rows;
    Bytes series;
    for (std::int64_t bin_index = segment.first_bin; bin_index < end; ++bin_index) {
      StoredBin stored{static_cast<std::uint64_t>(bin_index), 1, {Sums(layout), {}}};
      stored.bin.sums["hits"] = state;
      stored.bin.sums["dNb"] = state = toy_step(state, bin_index, segment.lineage);
      if (bin_index >= 0) codec.encode(stored, revision, rows, series);
      if (bin_index + 1 == (end == segment.end_bin ? end : saved_at)) {
        CheckpointRecord record = CheckpointFiles(part, 0).write(last_states_slot, {state});
        record.next_bin = bin_index + 1;
        write_records(tables.checkpoints, 0, std::vector{record});
      }
    }
    tables.bins.write(0, rows);
    const auto seconds = static_cast<double>(end - segment.first_bin);
    write_records(tables.progress, 0, std::vector{ProgressRecord{end, seconds}});
    return task;
  }

  static hdf5::Handle open_for_writing(const std::filesystem::path& part) {
    return {H5Fopen(part.c_str(), H5F_ACC_RDWR, hdf5::lockless_access()), "open the part"};
  }

  void damage_row(std::size_t part, std::uint64_t row) const {
    const hdf5::Handle file = open_for_writing(parts.at(part));
    const Table bins(file, "bins");
    bins.write(row % bins.size(), Bytes(record_bytes(bins.fields()), 0xA5));
  }

  void lose_checkpoint(std::size_t part) const {
    std::filesystem::remove(checkpoint_file(parts.at(part), {}));
  }

  [[nodiscard]] StoredReplica read() const {
    return StoreReader({path}).read(toy_replica(1).identity.point).at(0);
  }

  std::filesystem::path path;
  std::vector<std::filesystem::path> parts;

 private:
  [[nodiscard]] std::uint8_t state_at(const CheckpointAddress& address) const {
    const PartReader reader(path / address.part);
    const auto read = read_record<CheckpointRecord>(reader.tables().checkpoints, address.position);
    return read_configuration(path / address.part, read.record.value()).value().at(0);
  }
};

/// Whether each bin begins in the state in which the one before it ended.
inline bool is_one_chain(const std::vector<StoredBin>& bins) {
  const auto breaks = [](const StoredBin& a, const StoredBin& b) {
    return a.bin_index >= b.bin_index ||
           (a.bin_index + 1 == b.bin_index && a.bin.sums["dNb"] != b.bin.sums["hits"]);
  };
  return std::adjacent_find(bins.begin(), bins.end(), breaks) == bins.end();
}

}  // namespace loopworm
