#include "chain/engines/cluster.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "chain/engines.hpp"
#include "chain/engines/bonds.hpp"
#include "measure/recorder.hpp"

namespace loopworm {
namespace {

using Angle = std::uint8_t;
constexpr Angle half_turn = 128;

class WolffChain final : public Chain {
 public:
  WolffChain(const ChainSettings& settings, std::uint64_t flips_per_update)
      : settings_(settings),
        graph_(settings.point),
        angles_(graph_.lattice()),
        coupling_(settings.point.n * settings.point.x),
        flips_per_update_(flips_per_update),
        recorder_(recording_of(settings)),
        chi_(recorder_.quantity("chi")) {
    // Rounding hides the last bits, in which math libraries differ.
    for (int angle = 0; angle < 2 * half_turn; ++angle) {
      cosine_[angle] = std::round(std::cos(angle * std::numbers::pi / half_turn) * 0x1p40) / 0x1p40;
    }
  }

  Bin run_bin(const StreamKey& key, std::int64_t bin_index, std::uint64_t samples,
              Heartbeat& heartbeat) override {
    Generator random(key, bin_index);
    recorder_.begin_bin(key, bin_index);
    for (std::uint64_t sample = 0; sample < samples; ++sample) {
      for (std::uint64_t update = 0; update < settings_.spacing; ++update) {
        for (std::uint64_t flip = 0; flip < flips_per_update_; ++flip) {
          recorder_.hits(flip_cluster(random, heartbeat));
        }
      }
      measure(heartbeat);
      recorder_.end_sample();
    }
    return recorder_.finish(samples * settings_.spacing);
  }

  [[nodiscard]] Configuration save() const override {
    std::vector<Angle> angles;
    graph_.lattice().for_each_site([&](Site site) { angles.push_back(angles_[site]); });
    return encode_spins(angles);
  }

  void restore(std::span<const std::uint8_t> configuration) override {
    const std::span<const Angle> angles = decode_spins(graph_.lattice(), configuration);
    for (const Angle angle : angles) {
      if (is_ising() && angle % half_turn != 0) {
        throw InvalidConfiguration("the saved configuration holds a spin that is not up or down");
      }
    }
    auto angle = angles.begin();
    graph_.lattice().for_each_site([&](Site site) {
      angles_[site] = *angle++;
      graph_[site] &= ~Bonds::mark;
    });
  }

 private:
  [[nodiscard]] bool is_ising() const { return settings_.point.n == 1; }
  [[nodiscard]] double dot(int a, int b) const { return cosine_[static_cast<Angle>(a - b)]; }

  /// A neighbour joins with probability 1 - (weight if left behind) / (weight if taken along).
  std::uint64_t flip_cluster(Generator& random, Heartbeat& heartbeat) {
    const Lattice& lattice = graph_.lattice();
    const int mirror = is_ising() ? half_turn : static_cast<Angle>(random());
    cluster_.assign(1, lattice.site_at(static_cast<std::uint32_t>(random.below(lattice.sites()))));
    graph_[cluster_[0]] |= Bonds::mark;
    for (std::size_t next = 0; next < cluster_.size(); ++next) {
      const Site site = cluster_[next];
      const Angle before = angles_[site];
      angles_[site] = static_cast<Angle>(mirror - before);
      for (Leg leg = 0; leg < 3; ++leg) {
        const Site neighbor = graph_.neighbor(site, leg);
        if ((graph_[neighbor] & Bonds::mark) != 0) continue;
        const double taken = 1 + coupling_ * dot(before, angles_[neighbor]);
        const double left = 1 + coupling_ * dot(angles_[site], angles_[neighbor]);
        if (random.uniform() * taken < left) continue;
        graph_[neighbor] |= Bonds::mark;
        cluster_.push_back(neighbor);
      }
      heartbeat.count(16);
    }
    for (const Site site : cluster_) graph_[site] &= ~Bonds::mark;
    return cluster_.size();
  }

  /// Nb = x d(ln Z)/dx. Each site's share is averaged over its own spin, which leaves the weight
  /// 1 + n x² Σ s·s' over the pairs of its neighbours. That keeps the variance finite at n x = 1.
  void measure(Heartbeat& heartbeat) {
    double bonds = 0;
    double along = 0;
    double across = 0;
    graph_.lattice().for_each_site([&](Site site) {
      const Angle a = angles_[graph_.neighbor(site, 0)];
      const Angle b = angles_[graph_.neighbor(site, 1)];
      const Angle c = angles_[graph_.neighbor(site, 2)];
      const double passing = coupling_ * settings_.point.x * (dot(a, b) + dot(b, c) + dot(c, a));
      bonds += passing / (1 + passing);
      along += dot(angles_[site], 0);
      across += dot(angles_[site], half_turn / 2);
      heartbeat.count(4);
    });
    recorder_.bonds(bonds);
    recorder_.value(chi_, (along * along + across * across) / graph_.lattice().sites());
  }

  ChainSettings settings_;
  Bonds graph_;  // Stays empty: it gives neighbours and marks.
  SiteArray<Angle> angles_;
  double coupling_;
  std::uint64_t flips_per_update_;
  Recorder recorder_;
  Recorder::Quantity chi_;
  std::array<double, std::size_t{2} * half_turn> cosine_{};
  std::vector<Site> cluster_;
};

}  // namespace

std::unique_ptr<Chain> make_cluster(const ChainSettings& settings, std::uint64_t flips_per_update) {
  return std::make_unique<WolffChain>(settings, flips_per_update);
}

}  // namespace loopworm
