#include "campaign/selection.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <set>

#include "campaign/point_filter.hpp"
#include "campaign/scan_points.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

/// Appends scans that together list just the kept points of this one.
void add_narrowed(const Scan& scan, const std::set<ChainPoint>& kept,
                  std::vector<Settings>& scans) {
  const std::vector<std::string_view> axes = scan.axes();
  const std::vector<ChainPoint> points = points_of(scan, [](const auto&...) {});
  std::vector<std::set<std::size_t>> used(axes.size());
  std::size_t count = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!kept.contains(points[i])) continue;
    ++count;
    const std::vector<std::size_t> positions = scan.positions_of(i);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) used[axis].insert(positions[axis]);
  }
  if (count == 0) return;

  Settings own = scan.own;
  std::size_t product = 1;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const Setting& list = scan.at(axes[axis]);
    if (used[axis].size() < list.numbers.size()) own[axes[axis]] = part_of_list(list, used[axis]);
    product *= used[axis].size();
  }
  if (product == count) return scans.push_back(std::move(own));

  // One temperature is another x at each n, so what is kept need not be a product of lists.
  const auto axis = static_cast<std::size_t>(
      std::ranges::find_if(used, [](const auto& positions) { return positions.size() > 1; }) -
      used.begin());
  for (const std::size_t position : used[axis]) {
    own[axes[axis]] = part_of_list(scan.at(axes[axis]), {position});
    add_narrowed({own, scan.inherited}, kept, scans);
  }
}

}  // namespace

void keep_only(Campaign& campaign, const Key& key, const std::vector<std::string>& words) {
  std::vector<ChainPoint> points;
  for (const Replica& replica : campaign.replicas) {
    const ChainPoint& point = replica.identity.point;
    if (points.empty() || points.back() != point) points.push_back(point);
  }

  std::set<ChainPoint> kept;
  for (const std::string& word : wanted_words(key, words, "--only-")) {
    bool is_found = false;
    for (const ChainPoint& point : points) {
      if (!has_word(point, key, word)) continue;
      kept.insert(point);
      is_found = true;
    }
    if (is_found) continue;
    const std::vector<std::string> present = words_among(points, key);
    throw InputError(fmt::format(
        "--only-{}: no point to run has {} = {}. {}", key.flag(), key.name, excerpt(word),
        present.empty() ? "None has a temperature; use --only-x."
                        : fmt::format("Choose from {}.",
                                      excerpt(fmt::format("{}", fmt::join(present, ", "))))));
  }
  std::erase_if(campaign.replicas,
                [&](const Replica& replica) { return !kept.contains(replica.identity.point); });

  const bool is_one_scan = campaign.scans.empty();
  if (is_one_scan) campaign.scans.emplace_back();
  std::vector<Settings> scans;
  for (const Settings& own : campaign.scans) add_narrowed({own, campaign.shared}, kept, scans);
  if (is_one_scan && scans.size() == 1) {
    for (auto& [name, setting] : scans.front()) campaign.shared[name] = std::move(setting);
    scans.clear();
  }
  campaign.scans = std::move(scans);
  spell_out(campaign);
}

}  // namespace loopworm
