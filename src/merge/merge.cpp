#include "merge/merge.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "chain/engines.hpp"
#include "merge/merged_file.hpp"
#include "merge/notes.hpp"
#include "merge/point_merge.hpp"
#include "merge/records_file.hpp"
#include "store/directory.hpp"
#include "store/history/reader.hpp"

namespace loopworm {
namespace {

struct WantedPoint {
  ChainPoint point;
  /// The campaign's replicas, where there is one.
  std::vector<const Replica*> named;
};

/// The wanted replicas, each with the stored bins among those that it plans. The stored order is
/// kept, so that naming a whole store changes no bit.
std::vector<StoredReplica> select_replicas(std::vector<StoredReplica> stored,
                                           const std::vector<const Replica*>& wanted,
                                           MergeNotes& notes) {
  std::map<std::string, const Replica*> unmatched;
  for (const Replica* replica : wanted) unmatched[identity_text(replica->identity)] = replica;

  std::vector<StoredReplica> selected;
  for (StoredReplica& candidate : stored) {
    const auto match = unmatched.find(identity_text(candidate.replica.identity));
    if (match == unmatched.end()) {
      notes.add_left_out(candidate.bins.size());
      continue;
    }
    const std::uint64_t bins = candidate.replica.bins = match->second->bins;
    notes.add_left_out(
        std::erase_if(candidate.bins, [&](const StoredBin& bin) { return bin.bin_index >= bins; }));
    selected.push_back(std::move(candidate));
    unmatched.erase(match);
  }
  for (const auto& [identity, replica] : unmatched) selected.push_back({*replica, {}});
  return selected;
}

/// A gap would corrupt an autocorrelation function, so only the longest unbroken run is kept.
std::vector<SeriesSample> unbroken_series(const std::vector<StoredBin>& bins) {
  std::span<const StoredBin> longest;
  for (std::size_t begin = 0, end = 1; end <= bins.size(); ++end) {
    if (end < bins.size() && bins[end].bin_index == bins[end - 1].bin_index + 1) continue;
    if (end - begin > longest.size()) longest = std::span(bins).subspan(begin, end - begin);
    begin = end;
  }
  std::vector<SeriesSample> series;
  for (const StoredBin& bin : longest) {
    series.insert(series.end(), bin.bin.series.begin(), bin.bin.series.end());
  }
  return series;
}

/// With the spacing that an automatic one turned out to be.
Replica as_run(Replica replica, const StoredBin& bin) {
  if (replica.spacing != automatic) return replica;
  replica.spacing =
      static_cast<std::uint64_t>(bin.bin.sums["updates"]) / replica.identity.samples_per_bin;
  if (always_recolors(replica.identity.point) && replica.recolor_every == 0) {
    replica.recolor_every = replica.spacing;
  }
  return replica;
}

void write_samples(MergedFileWriter& file, const MergedPoint& merged,
                   const std::vector<StoredReplica>& replicas) {
  file.add_point(replicas.front().replica.identity.point.lattice, merged);
  for (const auto& [replica, bins] : replicas) {
    if (replica.identity.time_series && !bins.empty()) {
      file.add_series(as_run(replica, bins.front()), unbroken_series(bins));
    }
  }
}

}  // namespace

MergeReport merge_stores(const MergeRequest& request) {
  StoreReader reader(request.stores);
  std::optional<MergedFileWriter> file;
  const bool writes_records = request.output && is_records_file_name(*request.output);
  if (writes_records) require_room_for_records(*request.output);
  if (request.output && !writes_records) file.emplace(*request.output);

  MergeNotes notes;
  LatticeCatalog lattices = reader.lattices();
  if (request.only) {
    for (const Replica& replica : *request.only) lattices.add(replica.identity.point.lattice);
  }
  // In the order of the names that the results show.
  std::map<Point, WantedPoint> wanted;
  const auto entry_of = [&](ChainPoint point) {
    point.lattice = lattices.with_shown_name(point.lattice);
    return std::pair(point.named(), WantedPoint{point, {}});
  };
  if (request.only) {
    for (const Replica& replica : *request.only) {
      wanted.insert(entry_of(replica.identity.point)).first->second.named.push_back(&replica);
    }
  }
  for (const ChainPoint& point : reader.points()) {
    const auto entry = entry_of(point);
    if (!request.only) wanted.insert(entry);
    if (!wanted.contains(entry.first)) notes.add_left_out_point();
  }

  MergeReport report;
  std::size_t points_done = 0;
  for (const auto& [shown, each] : wanted) {
    if (request.progress) request.progress(points_done++, wanted.size());
    std::vector<StoredReplica> replicas = reader.read(each.point);
    if (request.only) replicas = select_replicas(std::move(replicas), each.named, notes);
    for (StoredReplica& stored : replicas) stored.replica.identity.point = each.point;
    notes.add_point(replicas);
    report.legend.add(each.point);
    MergedPoint merged = merge_point(replicas, request.controls);
    if (file) write_samples(*file, merged, replicas);
    std::move(merged.results.begin(), merged.results.end(), std::back_inserter(report.results));
  }

  if (file) file->commit(report.results);
  if (writes_records) write_records_file(*request.output, report.results);
  report.notes = notes.sentences();
  for (const auto& more : {reader.remarks(), nested_store_notes(request.stores)}) {
    report.notes.insert(report.notes.end(), more.begin(), more.end());
  }
  report.damage = reader.damage();
  return report;
}

}  // namespace loopworm
