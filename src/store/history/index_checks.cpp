// The members of StoreIndex that read rows and configurations, and account for their damage.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <limits>

#include "store/history/index.hpp"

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

bool StoreIndex::is_intact(const IndexedSegment& segment,
                           const IndexedCheckpoint& checkpoint) const {
  return !checkpoint.damaged && read_configuration(path_of(segment.part), checkpoint.record);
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
    return is_intact(*at.first, *at.second);
  });
  const std::int64_t reached = furthest == checkpoints.end()
                                   ? std::numeric_limits<std::int64_t>::min()
                                   : furthest->second->record.next_bin;
  std::for_each(checkpoints.begin(), furthest, [&](const auto& at) {
    const auto& [held, checkpoint] = at;
    if (checkpoint->record.next_bin <= reached || was_replaced(*held, *checkpoint)) return;
    const std::filesystem::path& part = path_of(held->part);
    note_loss(checkpoint->damaged ? part : checkpoint_file(part, checkpoint->record), "checkpoint",
              1, describe(identity));
  });
  return reached;
}

}  // namespace loopworm
