#include "store/history/reader.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "store/history/index.hpp"

namespace loopworm {
namespace {

/// Each segment is decoded with a layout of its own, which takes as much memory as ten bins.
class SharedLayouts {
 public:
  void share(std::shared_ptr<const Layout>& layout) {
    if (layout != latest_own_) {
      latest_own_ = layout;
      latest_shared_ = by_names_.try_emplace(layout->names(), layout).first->second;
    }
    layout = latest_shared_;
  }

 private:
  std::map<std::vector<std::string>, std::shared_ptr<const Layout>> by_names_;
  std::shared_ptr<const Layout> latest_own_;
  std::shared_ptr<const Layout> latest_shared_;
};

StoredReplica read_replica(StoreIndex& index, const Identity& identity, const History& history,
                           SharedLayouts& layouts) {
  std::vector<std::vector<StoredBin>> by_segment(history.segments.size());
  for (std::size_t i = 0; i < by_segment.size(); ++i) {
    const IndexedSegment& held = history.segments[i];
    by_segment[i].reserve(held.segment.rows_before(held.progress.next_bin));
  }
  const BinsBySegment held_bins =
      index.verified_bins(identity, history, [&](std::size_t segment, StoredBin bin) {
        layouts.share(bin.bin.sums.layout);
        by_segment[segment].push_back(std::move(bin));
      });
  const Lineage& lineage = leading_lineage(history, held_bins);
  index.audit(identity, history, held_bins, lineage);

  StoredReplica stored{lineage.replica(identity, history.bins), {}};
  std::vector<StoredBin>& bins = stored.bins;
  if (by_segment.size() == 1) {
    bins = std::move(by_segment.front());
    return stored;
  }
  for (std::size_t i = 0; i < by_segment.size(); ++i) {
    const std::int64_t shared_end = history.segments[i].segment.lineage.parts_from(lineage);
    for (StoredBin& bin : by_segment[i]) {
      if (static_cast<std::int64_t>(bin.bin_index) < shared_end) bins.push_back(std::move(bin));
    }
  }
  // Copies of a bin differ in CPU time alone. Keeping the least makes the order of parts moot.
  std::sort(bins.begin(), bins.end(), [](const StoredBin& a, const StoredBin& b) {
    return std::tie(a.bin_index, a.cpu_seconds) < std::tie(b.bin_index, b.cpu_seconds);
  });
  const auto same_bin = [](const StoredBin& a, const StoredBin& b) {
    return a.bin_index == b.bin_index;
  };
  bins.erase(std::unique(bins.begin(), bins.end(), same_bin), bins.end());
  bins.shrink_to_fit();
  return stored;
}

}  // namespace

struct StoreReader::State {
  StoreIndex index;
};

StoreReader::StoreReader(const std::vector<std::filesystem::path>& stores)
    : state_(std::make_unique<State>(State{StoreIndex(stores)})) {}

StoreReader::~StoreReader() = default;

std::vector<ChainPoint> StoreReader::points() const {
  std::vector<ChainPoint> points;
  for (const auto& [point, histories] : state_->index.points()) points.push_back(point);
  return points;
}

std::vector<StoredReplica> StoreReader::read(const ChainPoint& point) {
  std::vector<StoredReplica> replicas;
  const auto found = state_->index.points().find(point);
  if (found == state_->index.points().end()) return replicas;
  replicas.reserve(found->second.size());
  SharedLayouts layouts;
  for (const auto& [identity, history] : found->second) {
    replicas.push_back(read_replica(state_->index, identity, history, layouts));
  }
  return replicas;
}

const LatticeCatalog& StoreReader::lattices() const { return state_->index.lattices(); }

const std::vector<std::string>& StoreReader::damage() const { return state_->index.damage(); }

std::vector<std::string> StoreReader::remarks() const { return state_->index.remarks(); }

}  // namespace loopworm
