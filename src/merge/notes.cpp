#include "merge/notes.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string_view>
#include <tuple>

#include "text/wording.hpp"

namespace loopworm {
namespace {

constexpr std::size_t max_listed_points = 20;
constexpr std::size_t max_listed_items = 6;

std::string shortened_list(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), max_listed_items); ++i) {
    text += (i > 0 ? ", " : "") + items[i];
  }
  return items.size() > max_listed_items ? text + ", ..." : text;
}

/// "replicas 0-3, 7"
std::string replica_ranges(const std::set<std::uint64_t>& indices) {
  std::vector<std::string> ranges;
  for (auto index = indices.begin(); index != indices.end();) {
    const std::uint64_t first = *index;
    std::uint64_t last = first;
    while (++index != indices.end() && *index == last + 1) ++last;
    ranges.push_back(first == last ? fmt::format("{}", first) : fmt::format("{}-{}", first, last));
  }
  return (indices.size() == 1 ? "replica " : "replicas ") + shortened_list(ranges);
}

/// Empty if the started replicas are all alike.
std::string unlike_settings(std::span<const StoredReplica> replicas) {
  using Settings =
      std::tuple<std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t>;
  std::map<Settings, std::uint64_t> counts;
  for (const auto& [replica, bins] : replicas) {
    if (bins.empty()) continue;
    ++counts[{replica.bins * replica.identity.samples_per_bin, replica.bins, replica.burn_in,
              replica.spacing, replica.recolor_every}];
  }
  if (counts.size() < 2) return {};

  std::vector<std::string> kinds;
  for (const auto& [settings, count] : counts) {
    const auto [samples, bins, burn_in, spacing, recolor_every] = settings;
    kinds.push_back(fmt::format("{} with samples={} bins={} burn_in={} spacing={}",
                                counted(count, "replica"), samples, bins, burn_in,
                                spacing_text(spacing)));
    if (recolor_every > 0) kinds.back() += fmt::format(" recolor_every={}", recolor_every);
  }
  return shortened_list(kinds);
}

/// Empty unless there are enough bins by number, but not by weight. Bins of weights w count as
/// (Σ w)² / Σ w² equal ones.
std::string lopsided_weights(std::span<const StoredReplica> replicas) {
  constexpr double enough_bins = 15.5;
  std::map<std::uint64_t, std::uint64_t> bins_by_length;
  for (const auto& [replica, bins] : replicas) {
    if (!bins.empty()) bins_by_length[replica.identity.samples_per_bin] += bins.size();
  }
  double count = 0;
  double weight = 0;
  double squares = 0;
  for (const auto& [length, bins] : bins_by_length) {
    count += static_cast<double>(bins);
    weight += static_cast<double>(bins) * static_cast<double>(length);
    squares += static_cast<double>(bins) * std::pow(static_cast<double>(length), 2);
  }
  if (count < enough_bins || weight * weight >= enough_bins * squares) return {};
  const auto [length, bins] = *bins_by_length.rbegin();
  return fmt::format("{} of {} samples hold {:.0f}% of the weight, so its {} bins count as {:.0f}",
                     counted(bins, "bin"), length,
                     100 * static_cast<double>(bins) * static_cast<double>(length) / weight, count,
                     weight * weight / squares);
}

void append_points(std::vector<std::string>& sentences, const std::vector<std::string>& points) {
  const std::size_t listed = std::min(points.size(), max_listed_points);
  for (std::size_t i = 0; i < listed; ++i) sentences.push_back("  " + points[i]);
  if (listed < points.size()) {
    sentences.push_back("  and " + counted(points.size() - listed, "more point"));
  }
}

}  // namespace

void MergeNotes::add_point(std::span<const StoredReplica> replicas) {
  std::uint64_t planned = 0;
  std::uint64_t missing = 0;
  std::set<std::uint64_t> unfinished;
  std::set<std::uint64_t> unstarted;
  for (const auto& [replica, bins] : replicas) {
    planned += replica.bins;
    if (bins.size() >= replica.bins) continue;
    missing += replica.bins - bins.size();
    (bins.empty() ? unstarted : unfinished).insert(replica.identity.index);
  }
  planned_bins_ += planned;
  missing_bins_ += missing;

  const std::string point = describe(replicas.front().replica.identity.point);
  if (missing > 0) {
    std::string text = fmt::format("{}: {} of {} bins are missing", point, missing, planned);
    if (!unfinished.empty()) text += fmt::format("; {} incomplete", replica_ranges(unfinished));
    if (!unstarted.empty()) text += fmt::format("; nothing of {}", replica_ranges(unstarted));
    missing_.push_back(std::move(text));
  }
  if (const std::string kinds = unlike_settings(replicas); !kinds.empty()) {
    pooled_.push_back(fmt::format("{}: {}", point, kinds));
  }
  if (const std::string weights = lopsided_weights(replicas); !weights.empty()) {
    lopsided_.push_back(fmt::format("{}: {}", point, weights));
  }
}

std::vector<std::string> MergeNotes::sentences() const {
  std::vector<std::string> sentences;
  if (!missing_.empty()) {
    sentences.push_back(fmt::format(
        "The results are partial, with {} of {} bins missing:", missing_bins_, planned_bins_));
    append_points(sentences, missing_);
  }
  if (!pooled_.empty()) {
    sentences.emplace_back(
        "Replicas with different run-length settings were pooled, each weighed by its "
        "measurements (--campaign FILE selects one kind):");
    append_points(sentences, pooled_);
  }
  if (!lopsided_.empty()) {
    sentences.emplace_back(
        "A few bins hold most of the weight. Give the longest replicas more bins of their length:");
    append_points(sentences, lopsided_);
  }
  if (left_out_points_ > 0) {
    sentences.push_back(fmt::format("Left out {} that the campaign does not name.",
                                    counted(left_out_points_, "stored point")));
  }
  if (left_out_bins_ > 0) {
    sentences.push_back(fmt::format("Left out {} that the campaign does not name at its points.",
                                    counted(left_out_bins_, "stored bin")));
  }
  return sentences;
}

}  // namespace loopworm
