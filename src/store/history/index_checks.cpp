// The members of StoreIndex that read rows and configurations, and account for their damage.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <limits>

#include "store/history/index.hpp"

namespace loopworm {

Holdings StoreIndex::verified_holdings(const Identity& identity, const History& history,
                                       const BinVisitor& keep) {
  Holdings holdings(history.segments.size());
  for (std::size_t i = 0; i < holdings.size(); ++i) {
    const IndexedSegment& held = history.segments[i];
    NumberSet::Run run;
    const auto intact = [&](std::int64_t number, const RowCodec& codec, auto row, auto series) {
      if (number != run.end) holdings[i].add(std::exchange(run, {number, number}));
      ++run.end;
      if (keep) keep(i, codec.decode(row, series));
    };
    try {
      reader_of(held.part).scan(identity, held.segment, held.progress.next_number, intact);
    } catch (const hdf5::Error&) {
      // The part has become unreadable since it was indexed: `audit` reports its rows as damaged.
    }
    holdings[i].add(run);
  }
  return holdings;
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
                               const Holdings& holdings, const Lineage& lineage) {
  const NumberSet bins = bins_of(lineage, history, holdings);
  std::vector<std::pair<const IndexedSegment*, const IndexedCheckpoint*>> checkpoints;
  for (const IndexedSegment& held : history.segments) {
    const std::int64_t shared_end = held.segment.lineage.parts_from(lineage);
    const NumberSet::Run claimed{held.segment.first_bin(),
                                 std::min(held.progress.next_number, shared_end)};
    if (claimed.begin < claimed.end && bins.count(claimed) < claimed.end - claimed.begin) {
      note_loss(path_of(held.part), "row",
                static_cast<std::uint64_t>(claimed.end - claimed.begin - bins.count(claimed)),
                fmt::format("bin {} of {}", bins.missing(claimed).begin, describe(identity)));
    }
    for (const IndexedCheckpoint& checkpoint : held.checkpoints) {
      if (checkpoint.record.next_number <= shared_end) checkpoints.emplace_back(&held, &checkpoint);
    }
  }

  std::stable_sort(checkpoints.begin(), checkpoints.end(), [](const auto& a, const auto& b) {
    return a.second->record.next_number > b.second->record.next_number;
  });
  const auto furthest = std::find_if(checkpoints.begin(), checkpoints.end(), [&](const auto& at) {
    return is_intact(*at.first, *at.second);
  });
  const std::int64_t reached = furthest == checkpoints.end()
                                   ? std::numeric_limits<std::int64_t>::min()
                                   : furthest->second->record.next_number;
  std::for_each(checkpoints.begin(), furthest, [&](const auto& at) {
    const auto& [held, checkpoint] = at;
    if (checkpoint->record.next_number <= reached || was_replaced(*held, *checkpoint)) return;
    const std::filesystem::path& part = path_of(held->part);
    note_loss(checkpoint->damaged ? part : checkpoint_file(part, checkpoint->record), "checkpoint",
              1, describe(identity));
  });
  return reached;
}

}  // namespace loopworm
