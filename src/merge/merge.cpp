#include "merge/merge.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "merge/merged_file.hpp"
#include "merge/notes.hpp"
#include "merge/point_merge.hpp"
#include "store/history/reader.hpp"

namespace loopworm {
namespace {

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

void write_samples(MergedFileWriter& file, const MergedPoint& merged,
                   const std::vector<StoredReplica>& replicas) {
  file.add_jackknife(merged.jackknife);
  for (const auto& [replica, bins] : replicas) {
    if (replica.identity.time_series && !bins.empty()) {
      file.add_series(replica, unbroken_series(bins));
    }
  }
}

}  // namespace

MergeReport merge_stores(const MergeRequest& request) {
  StoreReader reader(request.stores);
  std::optional<MergedFileWriter> file;
  if (request.output) file.emplace(*request.output);

  MergeNotes notes;
  std::map<Point, std::vector<const Replica*>> wanted;
  if (request.only) {
    for (const Replica& replica : *request.only) wanted[replica.identity.point].push_back(&replica);
  }
  for (const Point& point : reader.points()) {
    if (!request.only) wanted.try_emplace(point);
    if (!wanted.contains(point)) notes.add_left_out_point();
  }

  MergeReport report;
  std::size_t points_done = 0;
  for (const auto& [point, named] : wanted) {
    if (request.progress) request.progress(points_done++, wanted.size());
    std::vector<StoredReplica> replicas = reader.read(point);
    if (request.only) replicas = select_replicas(std::move(replicas), named, notes);
    notes.add_point(replicas);
    MergedPoint merged = merge_point(replicas);
    if (file) write_samples(*file, merged, replicas);
    std::move(merged.results.begin(), merged.results.end(), std::back_inserter(report.results));
  }

  if (file) file->commit(report.results);
  report.notes = notes.sentences();
  report.damage = reader.damage();
  return report;
}

}  // namespace loopworm
