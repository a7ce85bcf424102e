#include "campaign/scan.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "chain/engines.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) { return (a + b - 1) / b; }

std::optional<std::uint64_t> count_if_set(const Scan& scan, std::string_view key) {
  const Setting* setting = scan.find(key);
  if (setting == nullptr) return std::nullopt;
  return setting->count;
}

std::uint64_t checked_samples_per_bin(const Scan& scan) {
  const Setting& samples = scan.at("samples");
  const Setting* bins = scan.find("bins");
  if (bins != nullptr && bins->count > samples.count) {
    throw InputError(
        fmt::format("{}: there are more bins than samples ({}). Lower bins, or raise "
                    "samples.",
                    bins->citation, samples.citation));
  }
  if (scan.at("time_series").count == 1 && samples.count > limits::time_series_samples) {
    throw InputError(
        fmt::format("{}: a time series has a limit of {} samples. Lower samples, and "
                    "raise replicas or spacing.",
                    samples.citation, limits::time_series_samples));
  }
  return divide_up(samples.count, bins != nullptr ? bins->count : default_bins);
}

void check_algorithm_range(const Scan& scan, const ChainPoint& point) {
  if (const std::optional<std::string> problem = range_problem(point)) {
    throw InputError(fmt::format(
        "{} cannot run n = {:.12g}, x = {:.12g} ({}; {}): {}", scan.at("algorithm").citation,
        point.n, point.x, scan.source_of_n()->citation, scan.source_of_x()->citation, *problem));
  }
}

void check_hits_per_bin(const Scan& scan, const Identity& identity) {
  const ChainPoint& point = identity.point;
  const std::uint64_t spacing = identity.spacing ? *identity.spacing : default_spacing(point);
  const bool counts_sweeps = spacing == automatic || update_unit(point) == "sweep";
  const double hits = static_cast<double>(identity.samples_per_bin) *
                      static_cast<double>(std::max<std::uint64_t>(spacing, 1)) *
                      (counts_sweeps ? point.sites() : 1);
  if (hits <= limits::hits_per_bin) return;
  throw InputError(
      fmt::format("{}: at {}, a bin of {} samples with a spacing of {} takes at least {:.2g} hits, "
                  "beyond the limit "
                  "of {:g}. Raise bins, or lower samples or spacing.",
                  scan.at(identity.spacing ? "spacing" : "L").citation, describe(point),
                  identity.samples_per_bin, spacing_text(spacing), hits, limits::hits_per_bin));
}

}  // namespace

void ReplicaSet::note_once(const Setting& setting, const std::string& text) {
  if (noted_.insert(setting.citation).second) notes_.push_back(setting.citation + ": " + text);
}

void ReplicaSet::count_points(const Scan& scan) {
  // Long lists could overflow an integer.
  double points = 1;
  const Setting* longest = scan.source_of_x();
  std::vector<std::string> lengths;
  for (const std::string_view axis : scan.axes()) {
    const Setting& list = scan.at(axis);
    points *= static_cast<double>(list.numbers.size());
    if (list.numbers.size() > longest->numbers.size()) longest = &list;
    lengths.push_back(fmt::format("{} {}", list.numbers.size(), axis));
  }
  listed_points_ += points;
  if (listed_points_ <= limits::points) return;
  throw InputError(
      fmt::format("{}: with {} here, the campaign lists {:.0f} points, beyond the limit of {}. "
                  "Shorten the lists, or split the campaign.",
                  longest->citation, in_words({lengths.begin(), lengths.end()}, "and"),
                  listed_points_, limits::points));
}

void ReplicaSet::add(const Scan& scan) {
  count_points(scan);
  const std::vector<ChainPoint> points = points_of(
      scan, [&](const Setting& setting, const std::string& text) { note_once(setting, text); });
  Identity identity;
  identity.seed = scan.at("seed").count;
  identity.samples_per_bin = checked_samples_per_bin(scan);
  identity.burn_in = count_if_set(scan, "burn_in");
  identity.spacing = count_if_set(scan, "spacing");
  identity.recolor_every = count_if_set(scan, "recolor_every");
  identity.lemma = scan.at("lemma").count == 1;
  identity.time_series = scan.at("time_series").count == 1;
  identity.distributions = scan.at("distributions").count == 1;

  const Setting& samples = scan.at("samples");
  const std::uint64_t bins = divide_up(samples.count, identity.samples_per_bin);
  const std::uint64_t bins_asked =
      count_if_set(scan, "bins").value_or(std::min(default_bins, samples.count));
  if (samples.count % bins_asked != 0) {
    note_once(scan.own.contains("bins") ? scan.at("bins") : samples,
              fmt::format("{} samples are no multiple of {} bins, so each replica runs {} bins of "
                          "{} samples, {} in all.",
                          samples.count, bins_asked, bins, identity.samples_per_bin,
                          bins * identity.samples_per_bin));
  }

  for (const ChainPoint& point : points) {
    identity.point = point;
    add_point(scan, identity, bins);
  }
}

void ReplicaSet::add_point(const Scan& scan, Identity identity, std::uint64_t bins) {
  const ChainPoint& point = identity.point;
  check_algorithm_range(scan, point);
  check_hits_per_bin(scan, identity);
  const auto note_ignored = [&](std::string_view key) {
    note_once(scan.at(key),
              fmt::format("ignored where it has no effect, as at {}.", describe(point)));
  };
  if (identity.recolor_every && !uses_recolor_every(point)) {
    identity.recolor_every.reset();
    note_ignored("recolor_every");
  }
  if (identity.lemma && !uses_lemma(point)) {
    identity.lemma = false;
    note_ignored("lemma");
  }
  if (identity.distributions && !uses_distributions(point)) {
    identity.distributions = false;
    note_ignored("distributions");
  }
  if (const std::string_view caveat = caveat_of(point); !caveat.empty()) {
    note_once(scan.at("algorithm"), fmt::format("{}.", caveat));
  }

  const Setting& replicas = scan.at("replicas");
  auto& bins_by_count = requests_[identity];
  const std::uint64_t before = bins_by_count.empty() ? 0 : bins_by_count.rbegin()->first;
  bins_by_count[replicas.count] = std::max(bins_by_count[replicas.count], bins);
  replica_count_ += std::max(before, replicas.count) - before;
  if (replica_count_ > limits::replicas) {
    throw InputError(
        fmt::format("{}: over all points, the campaign has more replicas than the "
                    "limit of {}. Run fewer and longer ones, or split the campaign.",
                    replicas.citation, limits::replicas));
  }
}

std::vector<Replica> ReplicaSet::replicas() const {
  std::vector<Replica> all;
  all.reserve(replica_count_);
  for (const auto& [identity, bins_by_count] : requests_) {
    const auto first = static_cast<std::ptrdiff_t>(all.size());
    Replica replica = resolve(identity, 0);
    for (std::uint64_t end = bins_by_count.rbegin()->first; end > 0; --end) {
      if (const auto request = bins_by_count.find(end); request != bins_by_count.end()) {
        replica.bins = std::max(replica.bins, request->second);
      }
      replica.identity.index = end - 1;
      all.push_back(replica);
    }
    std::reverse(all.begin() + first, all.end());
  }
  return all;
}

}  // namespace loopworm
