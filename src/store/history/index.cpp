// Builds the index from the small tables of each part. index_checks.cpp reads the large ones.
#include "store/history/index.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>
#include <limits>
#include <set>
#include <tuple>

#include "store/directory.hpp"
#include "store/size.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

constexpr std::uint64_t segments_per_read = 1024;

/// Well below the limit on descriptors, which is usually 1024.
std::size_t most_open_parts() {
  static const auto most =
      static_cast<std::size_t>(std::clamp(sysconf(_SC_OPEN_MAX) / 5, 1L, 200L));
  return most;
}

/// Reads a bad record once more, since a running launch may have been in the middle of writing it.
template <class Record>
std::vector<Decoded<Record>> read_live_records(const Table& table) {
  std::vector<Decoded<Record>> records = read_records<Record>(table, 0, table.size());
  for (std::uint64_t position = 0; position < records.size(); ++position) {
    if (records[position].record || records[position].blank) continue;
    records[position] = read_record<Record>(table, position);
  }
  return records;
}

/// What the rows themselves say, for a segment whose progress record is damaged.
ProgressRecord recount(const PartReader& reader, const Task& task) {
  ProgressRecord progress{task.segment.first_bin, 0};
  reader.scan(task.identity, task.segment, task.segment.end_bin,
              [&](std::int64_t bin_index, const RowCodec& codec, auto row, auto series) {
                progress.next_bin = bin_index + 1;
                progress.cpu_seconds += codec.decode(row, series).cpu_seconds;
              });
  return progress;
}

}  // namespace

BinsBySegment claimed_bins(const History& history) {
  BinsBySegment held_bins;
  for (const IndexedSegment& held : history.segments) {
    held_bins.emplace_back().add({held.segment.first_stored_bin(), held.progress.next_bin});
  }
  return held_bins;
}

BinSet bins_of(const Lineage& lineage, const History& history, const BinsBySegment& held_bins) {
  BinSet bins;
  for (std::size_t i = 0; i < held_bins.size(); ++i) {
    bins.add_below(held_bins[i], history.segments[i].segment.lineage.parts_from(lineage));
  }
  return bins;
}

const Lineage& leading_lineage(const History& history, const BinsBySegment& held_bins) {
  const Lineage* leader = &history.planned;
  std::int64_t most = -1;
  for (const IndexedSegment& held : history.segments) {
    const Lineage& lineage = held.segment.lineage;
    if (most >= 0 && lineage == *leader) continue;
    const std::int64_t count =
        bins_of(lineage, history, held_bins).count({0, std::numeric_limits<std::int64_t>::max()});
    if (std::tie(count, lineage) > std::tie(most, *leader)) {
      most = count;
      leader = &lineage;
    }
  }
  return *leader;
}

StoreIndex::StoreIndex(const std::vector<std::filesystem::path>& stores,
                       const std::function<void()>& after_part) {
  std::set<std::filesystem::path> seen;
  for (const std::filesystem::path& store : stores) {
    require_store(store);
    std::error_code unresolved;
    const std::filesystem::path real = std::filesystem::canonical(store, unresolved);
    if (!seen.insert(unresolved ? store : real).second) continue;
    for (std::filesystem::path& path : list_parts(store)) parts_.push_back({std::move(path), {}});
  }
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    add_part(part);
    if (after_part) after_part();
  }
}

const History* StoreIndex::find(const Identity& identity) const {
  const auto point = points_.find(identity.point);
  if (point == points_.end()) return nullptr;
  const auto history = point->second.find(identity);
  return history == point->second.end() ? nullptr : &history->second;
}

void StoreIndex::add_part(std::size_t part) {
  const std::filesystem::path& path = path_of(part);
  try {
    const std::uint64_t full_length = reader_of(part).full_length();
    std::error_code unknown;
    if (const auto length = std::filesystem::file_size(path, unknown); length < full_length) {
      damage_.push_back(fmt::format(
          "{} is cut short, to {} of {}. What remains is used; `loopworm run` computes the rest "
          "again.",
          shown(path), format_bytes(length), format_bytes(full_length)));
    }
    if (const std::uint64_t damaged = reader_of(part).tables().read_lattices(lattices_)) {
      note_loss(path, "record", damaged, "in /lattices");
    }
    add_plan(part);
    add_segments(part);
  } catch (const UnreadableFile& error) {
    if (path.filename().string().starts_with("part-")) throw;
    skipped_files_.push_back(
        fmt::format("A file that is not named as a part is left out: {}", error.what()));
  } catch (const hdf5::Error& error) {
    if (is_merged_file(path)) return;
    damage_.push_back(
        fmt::format("{} is damaged or foreign, and is left out: {}. `loopworm run` computes lost "
                    "work again; move the file out of the store to end this warning.",
                    shown(path), printable(error.what())));
  }
}

void StoreIndex::add_plan(std::size_t part) {
  const Table& table = reader_of(part).tables().plan;
  for (const auto& [record, blank] : read_records<PlanRecord>(table, 0, table.size())) {
    const auto identity = record ? parse_identity(record->identity, lattices_) : std::nullopt;
    if (!record || !identity) {
      note_loss(path_of(part), "record", 1, "in /plan");
      continue;
    }
    // Every shard and every later launch repeats the plan.
    std::uint64_t& known =
        plans_seen_[fmt::format("{} {} {} {} {}", record->identity, record->bins, record->burn_in,
                                record->spacing, record->recolor_every)];
    for (; known < record->replicas; ++known) {
      Replica replica{*identity, record->bins, record->burn_in, record->spacing,
                      record->recolor_every};
      replica.identity.index += known;
      plan(replica);
    }
  }
}

History& StoreIndex::plan(const Replica& replica) {
  History& history = points_[replica.identity.point][replica.identity];
  const Lineage settings = Lineage::begun(replica, 0);
  if (history.bins == 0 || history.planned < settings) history.planned = settings;
  history.bins = std::max(history.bins, replica.bins);
  return history;
}

void StoreIndex::add_segments(std::size_t part) {
  const PartReader& reader = reader_of(part);
  const PartTables& tables = reader.tables();
  // Against the order of writing, so that whatever a record vouches for is there.
  const auto progress = read_live_records<ProgressRecord>(tables.progress);
  const auto checkpoints = read_live_records<CheckpointRecord>(tables.checkpoints);

  std::multimap<std::uint64_t, IndexedCheckpoint> running;
  for (std::uint64_t position = progress.size(); position < checkpoints.size(); ++position) {
    const auto& [record, blank] = checkpoints[position];
    if (record) running.insert({record->segment, {position, *record}});
    if (!record && !blank) note_loss(path_of(part), "record", 1, "in /checkpoints");
  }

  std::vector<Decoded<SegmentRecord>> records;
  std::uint64_t first = 0;
  for (std::uint64_t position = 0; position < progress.size(); ++position) {
    const auto& last = checkpoints[position];
    if (progress[position].blank && !last.record) continue;
    if (position >= first + records.size()) {
      first = position;
      records = read_records<SegmentRecord>(tables.segments, first,
                                            std::min(segments_per_read, progress.size() - first));
    }
    const auto& record = records[position - first].record;
    const std::optional<Task> task = record ? task_of(*record, lattices_) : std::nullopt;
    if (!task) {
      note_loss(path_of(part), "record", 1, "in /segments");
      continue;
    }

    IndexedSegment held{part, task->segment, {}, {}};
    const auto fits = [&](const auto& stated) {
      return task->segment.first_bin <= stated.next_bin && stated.next_bin <= task->segment.end_bin;
    };
    if (const auto& [stated, blank] = progress[position]; stated && fits(*stated)) {
      held.progress = *stated;
    } else {
      if (!blank) note_loss(path_of(part), "record", 1, "in /progress");
      held.progress = recount(reader, *task);
    }
    if (last.record && fits(*last.record)) {
      held.checkpoints.push_back({position, *last.record});
      // A kill may have come between the last checkpoint and the last progress record.
      held.progress.next_bin = std::max(held.progress.next_bin, last.record->next_bin);
    } else if (!last.blank || held.progress.next_bin == task->segment.end_bin) {
      held.checkpoints.push_back({position, {position, held.progress.next_bin}, true});
    }
    for (auto [entry, end] = running.equal_range(position); entry != end; ++entry) {
      if (fits(entry->second.record)) held.checkpoints.push_back(entry->second);
    }
    plan(task->replica()).segments.push_back(std::move(held));
  }
}

const PartReader& StoreIndex::reader_of(std::size_t part) {
  std::unique_ptr<PartReader>& reader = parts_[part].reader;
  if (!reader) {
    // Parts are visited in cycles, where closing the newest one costs the fewest reopenings.
    if (open_parts_.size() >= most_open_parts()) {
      parts_[open_parts_.back()].reader.reset();
      open_parts_.pop_back();
    }
    reader = std::make_unique<PartReader>(path_of(part));
    open_parts_.push_back(part);
  }
  return *reader;
}

void StoreIndex::note_loss(const std::filesystem::path& file, const std::string& kind,
                           std::uint64_t count, const std::string& example) {
  const auto [entry, is_new] = losses_.try_emplace({file, kind}, Loss{damage_.size(), 0, example});
  if (is_new) damage_.emplace_back();
  Loss& loss = entry->second;
  loss.count += count;
  damage_[loss.sentence] = fmt::format(
      "{} has {} damaged {}{} ({}{}). The rest is used; `loopworm run` computes lost work again.",
      shown(file), loss.count, kind, loss.count == 1 ? "" : "s",
      loss.count == 1 ? "" : "the first: ", printable(loss.example));
}

}  // namespace loopworm
