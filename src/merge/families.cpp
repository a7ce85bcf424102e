#include "merge/families.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "chain/engines.hpp"
#include "chain/temperature.hpp"

namespace loopworm {
namespace {

/// The different layouts of a point, numbered as they are met.
class Layouts {
 public:
  std::size_t number_of(const Layout& layout) {
    // Bins come in long runs that share one object.
    if (&layout != latest_) {
      latest_ = &layout;
      latest_number_ = number_of(layout.names());
    }
    return latest_number_;
  }

  std::size_t number_of(const std::vector<std::string>& names) {
    const auto [entry, is_new] = numbers_.try_emplace(names, numbers_.size());
    if (is_new) {
      unite_names(all_names_, names);
      for (const Observable& observable : observables_for(Layout(names))) {
        holders_[observable.name].insert(entry->second);
      }
    }
    return entry->second;
  }

  [[nodiscard]] const std::vector<std::string>& all_names() const { return all_names_; }
  /// The layouts that give an observable.
  std::set<std::size_t> holders_of(const std::string& observable) { return holders_[observable]; }

 private:
  std::map<std::vector<std::string>, std::size_t> numbers_;
  std::map<std::string, std::set<std::size_t>> holders_;
  std::vector<std::string> all_names_;
  const Layout* latest_ = nullptr;
  std::size_t latest_number_ = 0;
};

bool is_unfinished(const StoredReplica& stored) { return stored.bins.size() < stored.replica.bins; }

}  // namespace

Families::Families(std::span<const StoredReplica> replicas) {
  Layouts layouts;
  std::vector<std::size_t> layout_of_bin;
  // What the bins that are still missing will hold.
  std::set<std::size_t> awaited;
  for (const StoredReplica& stored : replicas) {
    for (const StoredBin& bin : stored.bins) {
      layout_of_bin.push_back(layouts.number_of(*bin.bin.sums.layout));
      if (is_unfinished(stored)) awaited.insert(layout_of_bin.back());
    }
    if (is_unfinished(stored))
      awaited.insert(layouts.number_of(columns_of(stored.replica.settings())));
  }
  const auto widest = std::make_shared<const Layout>(layouts.all_names());
  const std::size_t widest_number = Layouts(layouts).number_of(layouts.all_names());

  std::map<std::set<std::size_t>, Family> by_holders;
  for (Observable& observable : observables_for(*widest)) {
    const std::set<std::size_t> holders = layouts.holders_of(observable.name);
    if (!holders.empty()) by_holders[holders].observables.push_back(std::move(observable));
  }

  for (std::size_t replica = 0; replica < replicas.size(); ++replica) {
    const std::uint64_t samples = replicas[replica].replica.identity.samples_per_bin;
    for (const StoredBin& bin : replicas[replica].bins) {
      const std::size_t position = all_bins_.size();
      const Sums& sums = layout_of_bin[position] == widest_number
                             ? bin.bin.sums
                             : widened_.emplace_back(bin.bin.sums.widened(widest));
      all_bins_.add(replica, bin.bin_index, samples, sums);
      for (auto& [holders, family] : by_holders) {
        if (!holders.contains(layout_of_bin[position])) continue;
        family.pool.add(replica, bin.bin_index, samples, sums);
        family.positions.push_back(position);
        family.totals.cpu_seconds += bin.cpu_seconds;
      }
    }
  }

  for (auto& [holders, family] : by_holders) {
    const ChainPoint& point = replicas.front().replica.identity.point;
    family.totals.point = point.named();
    family.totals.temperature = temperature_of(point);
    family.totals.samples = family.pool.samples();
    family.totals.replicas = family.pool.openings().size();
    family.partial =
        std::ranges::any_of(holders, [&](std::size_t layout) { return awaited.contains(layout); });
    families_.push_back(std::move(family));
  }
}

}  // namespace loopworm
