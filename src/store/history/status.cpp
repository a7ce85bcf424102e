#include "store/history/status.hpp"

#include <algorithm>

#include "chain/engines.hpp"
#include "store/history/index.hpp"

namespace loopworm {
namespace {

/// A point's completion, and its spent time as the engines' cost model counts it.
struct ModelledPoint {
  Completion completion;
  double modelled_spent = 0;
};

double samples_between(const Replica& replica, std::int64_t begin, std::int64_t end) {
  if (begin >= end) return 0;
  const auto length = static_cast<double>(replica.identity.samples_per_bin);
  const bool has_short_piece = begin < 0 && end >= 0;
  return length * static_cast<double>(end - begin) -
         (has_short_piece ? length - static_cast<double>(replica.samples_in(-1)) : 0);
}

void add_replica(const Identity& identity, const History& history, bool modelled,
                 ModelledPoint& point) {
  const BinsBySegment held_bins = claimed_bins(history);
  const Lineage& lineage = leading_lineage(history, held_bins);
  const Replica replica = lineage.replica(identity, history.bins);
  const auto bins = static_cast<std::int64_t>(history.bins);
  const std::int64_t done = bins_of(lineage, history, held_bins).count({0, bins});
  const double per_sample = modelled ? replica.sample_seconds() : 1e-6;

  std::int64_t burnt_in_to = replica.first_bin();
  for (const IndexedSegment& held : history.segments) {
    const std::int64_t next = held.progress.next_bin;
    point.completion.seconds_spent += held.progress.cpu_seconds;
    const double finished = per_sample * samples_between(replica, held.segment.first_bin, next);
    point.modelled_spent += finished;
    if (next <= held.segment.first_stored_bin()) {
      // Most of the time may have gone into a bin that was cut off. Only what exceeds a whole bin
      // shows the point to be slow.
      point.modelled_spent += std::clamp(held.progress.cpu_seconds - finished, 0.0,
                                         per_sample * samples_between(replica, next, next + 1));
    }
    burnt_in_to = std::max(burnt_in_to, std::min(next, held.segment.lineage.parts_from(lineage)));
  }
  point.completion.modelled_whole +=
      per_sample * samples_between(replica, replica.first_bin(), bins);
  point.completion.modelled_left += per_sample * (samples_between(replica, burnt_in_to, 0) +
                                                  samples_between(replica, done, bins));
  ++point.completion.replicas;
  point.completion.replicas_done += done == bins ? 1 : 0;
  point.completion.bins += history.bins;
  point.completion.bins_done += static_cast<std::uint64_t>(done);
}

}  // namespace

StoreStatus store_status(const std::vector<std::filesystem::path>& stores) {
  const StoreIndex index(stores);
  StoreStatus status{{}, {}, index.damage()};
  Completion& total = status.total;

  std::vector<ModelledPoint> modelled;
  double modelled_spent = 0;
  for (const auto& [point, histories] : index.points()) {
    ModelledPoint& sum = modelled.emplace_back();
    // A later version may have written engines that this one has no cost model for.
    const bool has_model = !range_problem(point);
    for (const auto& [identity, history] : histories)
      add_replica(identity, history, has_model, sum);
    total.seconds_spent += sum.completion.seconds_spent;
    modelled_spent += sum.modelled_spent;
    ChainPoint shown = point;
    shown.lattice = index.lattices().with_shown_name(point.lattice);
    status.points.emplace_back(shown, sum.completion);
  }

  // The model is scaled to the point's own speed, or to the store's where the point has not begun.
  const double store_scale = modelled_spent > 0 ? total.seconds_spent / modelled_spent : 1;
  for (std::size_t i = 0; i < modelled.size(); ++i) {
    Completion& point = status.points[i].second;
    const double spent = modelled[i].modelled_spent;
    point.seconds_left =
        point.modelled_left * (spent > 0 ? point.seconds_spent / spent : store_scale);
    total.replicas += point.replicas;
    total.replicas_done += point.replicas_done;
    total.bins += point.bins;
    total.bins_done += point.bins_done;
    total.seconds_left += point.seconds_left;
    total.modelled_whole += point.modelled_whole;
    total.modelled_left += point.modelled_left;
  }
  std::ranges::sort(status.points, std::less(),
                    [](const auto& entry) { return entry.first.named(); });
  return status;
}

}  // namespace loopworm
