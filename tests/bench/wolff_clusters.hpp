// Wolff's single-cluster update (doi:10.1103/PhysRevLett.62.361) on the simple cubic lattice.
//
// A cluster grows a shell at a time, in two passes without unpredictable branches. The first draws
// the shell's bonds and reads no spin. The second visits only the sites that a bond may reach.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <span>
#include <vector>

#include "chain/huge_pages.hpp"
#include "random/exponential.hpp"
#include "random/generator.hpp"

namespace loopworm::bench {

using Words = std::uint32_t __attribute__((vector_size(16)));
using Floats = float __attribute__((vector_size(16)));

/// L is a power of two, and a site's number holds its coordinates in three fields of bits.
class Cube {
 public:
  static constexpr unsigned legs = 6;

  explicit Cube(std::uint32_t L)
      : L_(L), bits_(std::countr_zero(L)), top_bits_(L / 2 * (1 + L + L * L)) {}

  [[nodiscard]] std::uint32_t side() const { return L_; }
  [[nodiscard]] std::uint32_t sites() const { return L_ * L_ * L_; }
  [[nodiscard]] std::uint32_t coordinate(std::uint32_t site, unsigned axis) const {
    return site >> (axis * bits_) & (L_ - 1);
  }
  /// Legs 0 to 2 lead forwards along the axes, and the others back.
  [[nodiscard]] std::uint32_t step(unsigned leg) const {
    return (leg < 3 ? 1 : L_ - 1) << (leg % 3 * bits_);
  }
  /// Adds one step, or four at once, with no carry from one coordinate into the next.
  template <class Steps>
  [[nodiscard]] Steps moved(std::uint32_t site, Steps steps) const {
    return ((site & ~top_bits_) + (steps & ~top_bits_)) ^ ((site ^ steps) & top_bits_);
  }

 private:
  std::uint32_t L_;
  std::uint32_t bits_;
  std::uint32_t top_bits_;
};

class IsingClusters {
 public:
  static constexpr unsigned components = 1;
  static double coupling(double x) { return std::atanh(x); }
  static double coupling_slope(double x) { return 1 / (1 - x * x); }

  IsingClusters(const Cube& cube, double x)
      : cube_(cube),
        spins_(cube.sites(), Sign::up),
        members_(cube.sites() + 1),
        reached_(Cube::legs * chunk + 2) {
    const double open = -std::expm1(-2 * coupling(x));
    std::array<double, patterns> shares{};
    for (unsigned pattern = 0; pattern < patterns; ++pattern) {
      unsigned& count = counts_[pattern];
      for (unsigned leg = 0; leg < Cube::legs; ++leg) {
        if ((pattern >> leg & 1U) == 0) continue;
        steps_[pattern][count / 4][count % 4] = cube.step(leg);
        ++count;
      }
      shares[pattern] = patterns * std::pow(open, count) * std::pow(1 - open, Cube::legs - count);
    }
    fill_alias_table(shares);
  }

  /// Returns the cluster's sites.
  std::span<const std::uint32_t> flip(Generator& source) {
    Generator random = source;  // A copy stays in registers.
    const Cube cube = cube_;
    members_[0] = static_cast<std::uint32_t>(random.below(cube.sites()));
    const Sign after = spins_[members_[0]] == Sign::up ? Sign::down : Sign::up;
    spins_[members_[0]] = after;
    std::size_t size = 1;
    for (std::size_t done = 0; done < size;) {
      std::uint32_t* const first = reached_.data();
      std::uint32_t* last = first;
      for (const std::size_t end = std::min(size, done + chunk); done < end; ++done) {
        const std::uint64_t word = random();
        const Slot& slot = slots_[word % patterns];
        const unsigned pattern = slot.outcomes[word < slot.threshold];
        const std::array sites = {cube.moved(members_[done], steps_[pattern][0]),
                                  cube.moved(members_[done], steps_[pattern][1])};
        std::memcpy(last, sites.data(), sizeof sites);
        last += counts_[pattern];
      }
      // A site that does not join has the new sign already.
      for (const std::uint32_t site : std::span(first, last)) {
        members_[size] = site;
        size += spins_[site] != after;
        spins_[site] = after;
      }
    }
    source = random;
    return {members_.data(), size};
  }

  /// Of the latest cluster's member along the mirror's normal, up to a common sign.
  [[nodiscard]] static double projection(std::size_t /*member*/) { return 1; }
  [[nodiscard]] Floats spin(std::uint32_t site) const {
    return Floats{static_cast<float>(spins_[site])};
  }

 private:
  /// Not a character type, whose stores the compiler must take to change anything.
  enum class Sign : std::int8_t { down = -1, up = 1 };
  /// Walker's alias method draws all six bonds of a site from one word.
  struct Slot {
    std::uint64_t threshold = 0;
    std::array<unsigned, 2> outcomes{};
  };
  static constexpr unsigned patterns = 1U << Cube::legs;
  static constexpr std::size_t chunk = 256;

  void fill_alias_table(std::array<double, patterns> shares) {
    std::vector<unsigned> left(patterns);
    for (unsigned pattern = 0; pattern < patterns; ++pattern) left[pattern] = pattern;
    for (; !left.empty(); left.pop_back()) {
      std::sort(left.begin(), left.end(), [&](auto a, auto b) { return shares[a] > shares[b]; });
      const unsigned rich = left.front();
      const unsigned poor = left.back();
      const double kept = std::clamp(shares[poor], 0.0, 1 - 0x1p-53);
      slots_[poor] = {static_cast<std::uint64_t>(kept * 0x1p64), {rich, poor}};
      shares[rich] -= 1 - kept;
    }
  }

  Cube cube_;
  HugeVector<Sign> spins_;
  HugeVector<std::uint32_t> members_;
  std::vector<std::uint32_t> reached_;
  std::array<Slot, patterns> slots_{};
  std::array<std::array<Words, 2>, patterns> steps_{};
  std::array<unsigned, patterns> counts_{};
};

class HeisenbergClusters {
 public:
  static constexpr unsigned components = 3;
  static double coupling(double x) { return 3 * x; }
  static double coupling_slope(double /*x*/) { return 3; }

  HeisenbergClusters(const Cube& cube, double x)
      : cube_(cube),
        hazard_scale_(static_cast<float>(2 * coupling(x) / hazard_unit)),
        spins_(cube.sites(), Floats{1}),
        members_(cube.sites() + 1),
        projections_(cube.sites() + 1),
        reached_(Cube::legs * chunk + 1) {}

  /// Returns the cluster's sites. A bond between the projections a and b is open if 2 K a b exceeds
  /// an exponential variate. Members have b < 0 once they are reflected, so they need no mark.
  std::span<const std::uint32_t> flip(Generator& source) {
    Generator random = source;
    const Cube cube = cube_;
    members_[0] = static_cast<std::uint32_t>(random.below(cube.sites()));
    Floats& seed = spins_[members_[0]];
    seed /= std::sqrt(dot(seed, seed));  // Rounding errors must not pile up.
    Floats normal = direction(random);
    if (dot(normal, seed) < 0) normal = -normal;
    projections_[0] = dot(normal, seed);
    seed -= 2 * projections_[0] * normal;
    const std::array<Floats, 2> shifts = {Floats{}, 2 * normal};

    std::size_t size = 1;
    for (std::size_t done = 0; done < size;) {
      Reach* const first = reached_.data();
      Reach* last = first;
      for (const std::size_t end = std::min(size, done + chunk); done < end; ++done) {
        const std::uint32_t site = members_[done];
        const float per_hazard = 1 / (hazard_scale_ * projections_[done]);
#pragma GCC unroll 6
        for (unsigned leg = 0; leg < Cube::legs; ++leg) {
          const Reach reach = {cube.moved(site, cube.step(leg)),
                               static_cast<float>(exponential_(random)) * per_hazard};
          __builtin_prefetch(&spins_[reach.site]);
          *last = reach;
          last += reach.least_projection < 1;
        }
      }
      for (const auto [site, least_projection] : std::span(first, last)) {
        const float along = dot(normal, spins_[site]);
        const bool joins = along > std::max(least_projection, rounding);
        spins_[site] -= along * shifts[joins];
        members_[size] = site;
        projections_[size] = along;
        size += joins;
      }
    }
    source = random;
    return {members_.data(), size};
  }

  [[nodiscard]] double projection(std::size_t member) const { return projections_[member]; }
  [[nodiscard]] Floats spin(std::uint32_t site) const { return spins_[site]; }

 private:
  struct Reach {
    std::uint32_t site;
    float least_projection;
  };
  static constexpr std::size_t chunk = 64;
  /// Keeps a spin that lies in the mirror from joining twice.
  static constexpr float rounding = 1e-6F;

  static float dot(Floats a, Floats b) {
    const Floats products = a * b;
    return products[0] + products[1] + products[2];
  }
  static Floats direction(Generator& random) {
    const double height = 2 * random.uniform() - 1;
    const double radius = std::sqrt(1 - height * height);
    const double angle = 2 * std::numbers::pi * random.uniform();
    return Floats{static_cast<float>(radius * std::cos(angle)),
                  static_cast<float>(radius * std::sin(angle)), static_cast<float>(height)};
  }

  Cube cube_;
  float hazard_scale_;
  Exponential exponential_;
  HugeVector<Floats> spins_;
  HugeVector<std::uint32_t> members_;
  HugeVector<float> projections_;
  std::vector<Reach> reached_;
};

}  // namespace loopworm::bench
