#include "campaign/scan.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "chain/engines.hpp"
#include "loopworm/error.hpp"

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

/// Empty if the lattice has a torus of this size.
std::string size_problem(double size, const UnitCell& lattice) {
  const int step = lattice.step_of_L();
  const int least = lattice.smallest_L();
  if (size > lattice.largest_L()) {
    return fmt::format("L is beyond the limit of {} for {}. Lower it.", lattice.largest_L(),
                       lattice.name());
  }
  if (size < least) {
    if (step == 2) return fmt::format("L must be even and at least {}.", least);
    if (least == 1) return "L must be at least 1.";
    return fmt::format(
        "L must be at least {} for {}: on a smaller torus an edge would join a site to itself, or "
        "two edges the same sites.",
        least, lattice.name());
  }
  if (std::fmod(size, step) == 0) return {};
  const double below = step * std::floor(size / step);
  return fmt::format("L must be {} whole number. Use {:g} or {:g}.", step == 2 ? "an even" : "a",
                     below, below + step);
}

void check_sizes(const Setting& sizes, const UnitCell& lattice) {
  for (std::size_t i = 0; i < sizes.numbers.size(); ++i) {
    const std::string problem = size_problem(sizes.numbers[i], lattice);
    if (!problem.empty()) throw InputError(fmt::format("{}: {}", sizes.citations[i], problem));
  }
}

void check_algorithm_range(const Scan& scan, const ChainPoint& point) {
  if (const std::optional<std::string> problem = range_problem(point)) {
    throw InputError(fmt::format("{} cannot run n = {:.12g}, x = {:.12g} ({}; {}): {}",
                                 scan.at("algorithm").citation, point.n, point.x,
                                 scan.at("n").citation, scan.at("x").citation, *problem));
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

const Setting* Scan::find(std::string_view key) const {
  for (const Settings* settings : {&own, &inherited}) {
    if (const auto found = settings->find(key); found != settings->end()) return &found->second;
  }
  return nullptr;
}

void ReplicaSet::note_once(const Setting& setting, const std::string& text) {
  if (noted_.insert(setting.citation).second) notes_.push_back(setting.citation + ": " + text);
}

void ReplicaSet::count_points(const Scan& scan) {
  const Setting& n = scan.at("n");
  const Setting& x = scan.at("x");
  const Setting& sizes = scan.at("L");
  listed_points_ += n.numbers.size() * x.numbers.size() * sizes.numbers.size();
  if (listed_points_ <= limits::points) return;
  const Setting* longest = std::max({&x, &n, &sizes}, [](const Setting* a, const Setting* b) {
    return a->numbers.size() < b->numbers.size();
  });
  throw InputError(fmt::format(
      "{}: with {} n, {} x and {} L here, the campaign lists {} points, beyond the limit of {}. "
      "Shorten the lists, or split the campaign.",
      longest->citation, n.numbers.size(), x.numbers.size(), sizes.numbers.size(), listed_points_,
      limits::points));
}

void ReplicaSet::add(const Scan& scan) {
  count_points(scan);
  Identity identity;
  identity.seed = scan.at("seed").count;
  identity.point.lattice = scan.at("lattice").lattice.value_or(identity.point.lattice);
  check_sizes(scan.at("L"), identity.point.lattice);
  identity.point.algorithm = scan.at("algorithm").name;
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

  for (const double n : scan.at("n").numbers) {
    for (const double x : scan.at("x").numbers) {
      for (const double size : scan.at("L").numbers) {
        identity.point.n = n;
        identity.point.x = x;
        identity.point.L = static_cast<int>(size);
        add_point(scan, identity, bins);
      }
    }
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
