#include "store/history/resume.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "store/directory.hpp"

namespace loopworm {
namespace {

/// A place from which the chain could run on.
struct Start {
  Segment segment;
  const IndexedSegment* holder = nullptr;  ///< Null for the chain's beginning.
  const IndexedCheckpoint* checkpoint = nullptr;
};

std::vector<Start> starts_of(const History& history, const Replica& replica,
                             std::uint32_t revision) {
  std::vector<Start> starts;
  for (const IndexedSegment& held : history.segments) {
    const Lineage& lineage = held.segment.lineage;
    const Replica as_begun = lineage.replica(replica.identity, replica.bins);
    starts.push_back({{Lineage::begun(as_begun, revision), as_begun.first_bin()}});
    for (const IndexedCheckpoint& checkpoint : held.checkpoints) {
      const std::int64_t bin_index = checkpoint.record.next_bin;
      starts.push_back({{lineage.continued(bin_index, revision), bin_index}, &held, &checkpoint});
    }
  }
  return starts;
}

/// Whether the lineage has a checkpoint at `wanted` or later that needs no repair. One whose file
/// is elsewhere is not worth a rerun before more bins are asked for.
bool has_checkpoint_from(std::int64_t wanted, const StoreIndex& index, const History& history,
                         const Lineage& lineage) {
  return std::any_of(history.segments.begin(), history.segments.end(), [&](const auto& held) {
    return std::any_of(held.checkpoints.begin(), held.checkpoints.end(), [&](const auto& at) {
      const std::int64_t bin_index = at.record.next_bin;
      return wanted <= bin_index && bin_index <= held.segment.lineage.parts_from(lineage) &&
             index.state_of(held, at) != CheckpointState::damaged;
    });
  });
}

bool has_begun(const History* history) { return history != nullptr && !history->segments.empty(); }

}  // namespace

std::optional<Task> missing_work(StoreIndex& index, const Replica& replica,
                                 std::uint32_t revision) {
  const auto bins = static_cast<std::int64_t>(replica.bins);
  const History* history = index.find(replica.identity);
  if (!has_begun(history)) {
    return Task{replica.identity,
                {Lineage::begun(replica, revision), replica.first_bin(), bins},
                std::nullopt};
  }

  const BinsBySegment held_bins = index.verified_bins(replica.identity, *history);
  const Lineage& leader = leading_lineage(*history, held_bins);
  const std::int64_t reached = index.audit(replica.identity, *history, held_bins, leader);
  const auto missing_in = [&](const Lineage& lineage) {
    return bins_of(lineage, *history, held_bins).missing({0, bins});
  };
  const bool has_all_bins = missing_in(leader).begin == bins;
  if (has_all_bins && reached >= bins) return std::nullopt;

  std::vector<Start> starts;
  for (Start& start : starts_of(*history, replica, revision)) {
    Segment& segment = start.segment;
    const BinSet::Run missing = missing_in(segment.lineage);
    if (segment.first_bin > missing.begin || segment.first_bin >= bins) continue;
    // A lost last checkpoint is worth a rerun, but not other numbers in place of finished ones.
    if (has_all_bins && segment.lineage.parts_from(leader) < bins) continue;
    const bool has_last_checkpoint = has_checkpoint_from(bins, index, *history, segment.lineage);
    if (has_last_checkpoint && missing.begin == bins) return std::nullopt;
    segment.end_bin = has_last_checkpoint ? missing.end : bins;
    starts.push_back(std::move(start));
  }

  std::stable_sort(starts.begin(), starts.end(), [](const Start& a, const Start& b) {
    const std::int64_t length_a = a.segment.end_bin - a.segment.first_bin;
    const std::int64_t length_b = b.segment.end_bin - b.segment.first_bin;
    return std::tie(length_a, b.segment.lineage) < std::tie(length_b, a.segment.lineage);
  });
  for (const Start& start : starts) {
    if (start.holder == nullptr) return Task{replica.identity, start.segment, std::nullopt};
    const CheckpointState state = index.state_of(*start.holder, *start.checkpoint);
    if (state == CheckpointState::unreadable) {
      const auto file =
          checkpoint_file(index.path_of(start.holder->part), start.checkpoint->record);
      throw UnreadableFile(file, reading_error(file));
    }
    if (state != CheckpointState::intact) continue;
    return Task{replica.identity, start.segment,
                CheckpointAddress{index.path_of(start.holder->part).filename(),
                                  start.checkpoint->position}};
  }
  return std::nullopt;
}

std::vector<std::string> continuation_hints(const StoreIndex& index,
                                            std::span<const Replica> replicas) {
  // A campaign may ask for several lengths at one point, as those of studies do.
  std::map<ChainPoint, std::set<std::uint64_t>> planned_lengths;
  for (const Replica& replica : replicas) {
    if (!index.points().contains(replica.identity.point)) continue;
    planned_lengths[replica.identity.point].insert(replica.identity.samples_per_bin);
  }
  std::map<std::pair<std::uint64_t, std::uint64_t>, std::string> hints;
  const ChainPoint* point = nullptr;
  std::vector<std::uint64_t> stored_lengths;
  for (const Replica& replica : replicas) {
    const auto histories = index.points().find(replica.identity.point);
    if (histories == index.points().end() || has_begun(index.find(replica.identity))) continue;
    if (point != &histories->first) {
      point = &histories->first;
      stored_lengths.clear();
      for (const auto& [identity, history] : histories->second) {
        if (std::count(stored_lengths.begin(), stored_lengths.end(), identity.samples_per_bin) ==
            0) {
          stored_lengths.push_back(identity.samples_per_bin);
        }
      }
    }
    const std::uint64_t samples = replica.bins * replica.identity.samples_per_bin;
    Identity relative = replica.identity;
    for (const std::uint64_t length : stored_lengths) {
      if (planned_lengths.at(*point).contains(length)) continue;
      relative.samples_per_bin = length;
      if (hints.contains({length, samples}) || !has_begun(index.find(relative))) continue;
      const std::uint64_t bins = (samples + length - 1) / length;
      hints[{length, samples}] = fmt::format(
          "the store holds replicas with {} samples per bin (first at {}), and this campaign has "
          "{}, so new replicas start beside them; merge pools both. To continue the old ones "
          "instead, raise bins in proportion: samples = {} and bins = {}.",
          length, describe(*point), replica.identity.samples_per_bin, bins * length, bins);
    }
  }
  std::vector<std::string> sentences;
  sentences.reserve(hints.size());
  for (auto& [lengths, sentence] : hints) sentences.push_back(std::move(sentence));
  return sentences;
}

}  // namespace loopworm
