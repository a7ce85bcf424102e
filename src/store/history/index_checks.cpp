// The members of StoreIndex that read rows and configurations, and account for their damage.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cerrno>
#include <limits>

#include "store/directory.hpp"
#include "store/history/index.hpp"
#include "text/wording.hpp"

namespace loopworm {

BinsBySegment StoreIndex::verified_bins(const Identity& identity, const History& history,
                                        const BinVisitor& keep) {
  BinsBySegment held_bins(history.segments.size());
  for (std::size_t i = 0; i < held_bins.size(); ++i) {
    const IndexedSegment& held = history.segments[i];
    BinSet::Run run;
    const auto intact = [&](std::int64_t bin_index, const RowCodec& codec, auto row, auto series) {
      if (bin_index != run.end) held_bins[i].add(std::exchange(run, {bin_index, bin_index}));
      ++run.end;
      if (keep) keep(i, codec.decode(row, series));
    };
    try {
      reader_of(held.part).scan(identity, held.segment, held.progress.next_bin, intact);
    } catch (const hdf5::Error&) {
      // The part has become unreadable since it was indexed: `audit` reports its rows as damaged.
    }
    held_bins[i].add(run);
  }
  return held_bins;
}

CheckpointState StoreIndex::state_of(const IndexedSegment& segment,
                                     const IndexedCheckpoint& checkpoint) const {
  if (checkpoint.damaged) return CheckpointState::damaged;
  const std::filesystem::path& part = path_of(segment.part);
  if (read_configuration(part, checkpoint.record)) return CheckpointState::intact;
  const int error = reading_error(checkpoint_file(part, checkpoint.record));
  if (error == 0) return CheckpointState::damaged;
  return error == ENOENT ? CheckpointState::missing : CheckpointState::unreadable;
}

std::vector<std::string> StoreIndex::remarks() const {
  std::vector<std::string> sentences = skipped_files_;
  for (const auto& [state, files] : absent_checkpoints_) {
    const std::string subject =
        files.size() == 1 ? shown(*files.begin())
                          : fmt::format("{}, like {},", shown(*files.begin()),
                                        counted(files.size() - 1, "other checkpoint file"));
    sentences.push_back(
        subject + (state == CheckpointState::missing
                       ? " is missing. No bin is lost, but to add bins those chains must first run "
                         "again from an earlier checkpoint or from their start."
                       : " cannot be opened. No bin is lost, but those chains cannot go on."));
  }
  return sentences;
}

bool StoreIndex::was_replaced(const IndexedSegment& segment, const IndexedCheckpoint& checkpoint) {
  try {
    const Table& table = reader_of(segment.part).tables().checkpoints;
    const auto now = read_record<CheckpointRecord>(table, checkpoint.position).record;
    return checkpoint.damaged ? now.has_value() : now != checkpoint.record;
  } catch (const hdf5::Error&) {
    return false;
  }
}

std::int64_t StoreIndex::audit(const Identity& identity, const History& history,
                               const BinsBySegment& held_bins, const Lineage& lineage) {
  const BinSet bins = bins_of(lineage, history, held_bins);
  std::vector<std::pair<const IndexedSegment*, const IndexedCheckpoint*>> checkpoints;
  for (const IndexedSegment& held : history.segments) {
    const std::int64_t shared_end = held.segment.lineage.parts_from(lineage);
    const BinSet::Run claimed{held.segment.first_stored_bin(),
                              std::min(held.progress.next_bin, shared_end)};
    if (claimed.begin < claimed.end && bins.count(claimed) < claimed.end - claimed.begin) {
      note_loss(path_of(held.part), "row",
                static_cast<std::uint64_t>(claimed.end - claimed.begin - bins.count(claimed)),
                fmt::format("bin {} of {}", bins.missing(claimed).begin, describe(identity)));
    }
    for (const IndexedCheckpoint& checkpoint : held.checkpoints) {
      if (checkpoint.record.next_bin <= shared_end) checkpoints.emplace_back(&held, &checkpoint);
    }
  }

  std::stable_sort(checkpoints.begin(), checkpoints.end(), [](const auto& a, const auto& b) {
    return a.second->record.next_bin > b.second->record.next_bin;
  });
  const auto furthest = std::find_if(checkpoints.begin(), checkpoints.end(), [&](const auto& at) {
    return state_of(*at.first, *at.second) == CheckpointState::intact;
  });
  const std::int64_t reached = furthest == checkpoints.end()
                                   ? std::numeric_limits<std::int64_t>::min()
                                   : furthest->second->record.next_bin;
  std::for_each(checkpoints.begin(), furthest, [&](const auto& at) {
    const auto& [held, checkpoint] = at;
    if (checkpoint->record.next_bin <= reached || was_replaced(*held, *checkpoint)) return;
    const std::filesystem::path& part = path_of(held->part);
    if (const CheckpointState state = state_of(*held, *checkpoint);
        state == CheckpointState::missing || state == CheckpointState::unreadable) {
      absent_checkpoints_[state].insert(checkpoint_file(part, checkpoint->record));
      return;
    }
    note_loss(checkpoint->damaged ? part : checkpoint_file(part, checkpoint->record), "checkpoint",
              1, describe(identity));
  });
  return reached;
}

}  // namespace loopworm
