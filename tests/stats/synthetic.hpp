// Made-up chains with known statistics, cut into bins.
#pragma once

#include <cmath>
#include <cstdint>
#include <deque>
#include <random>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "estimate/estimate.hpp"

namespace loopworm::synthetic {

using Random = std::mt19937_64;

/// A stationary Gaussian AR(1) series of mean 0 and variance 1.
class Ar1 {
 public:
  /// tau_int = 1/2 gives independent values, and less than that alternating ones.
  Ar1(Random& random, double tau_int)
      : random_(&random), memory_((2 * tau_int - 1) / (2 * tau_int + 1)), value_(normal_(random)) {}

  double operator()() {
    return value_ = memory_ * value_ + std::sqrt(1 - memory_ * memory_) * normal_(*random_);
  }

 private:
  Random* random_;
  std::normal_distribution<double> normal_;
  double memory_;
  double value_;
};

struct Measurement {
  double Nb = 0;
  double L1 = 0;
  double W = 0;
  double chi = 0;
  double control = 0;
};

inline const std::shared_ptr<const Layout>& layout() {
  static const auto columns = std::make_shared<const Layout>(std::vector<std::string>{
      "measurements", "Nb_origin", "dNb", "dNb2", "L1", "L1_sq", "W", "W_sq", "chi", "chi_sq",
      "W_dNb", "L1_dNb", "L1_sq_dNb", "last_Nb", "last_L1", "last_W", "control.toss"});
  return columns;
}

inline void record(Sums& bin, const Measurement& measured) {
  const auto [Nb, L1, W, chi, control] = measured;
  double* const sums = bin.values.data();
  if (sums[0] == 0) sums[1] = Nb;
  const double dNb = Nb - sums[1];
  // In the order of `layout`.
  const double terms[] = {1,     0,   dNb,       dNb * dNb, L1,       L1 * L1,      W,
                          W * W, chi, chi * chi, W * dNb,   L1 * dNb, L1 * L1 * dNb};
  for (std::size_t column = 0; column < std::size(terms); ++column) sums[column] += terms[column];
  sums[13] = Nb;
  sums[14] = L1;
  sums[15] = W;
  sums[16] += control;
}

/// Replicas of one point with x = 1 and one site.
class Run {
 public:
  /// `next()` gives a Measurement.
  template <class Next>
  void add_replica(std::uint64_t bins, std::uint64_t samples_per_bin, Next next) {
    for (std::uint64_t bin_index = 0; bin_index < bins; ++bin_index) {
      Sums& bin = bins_.emplace_back(layout());
      for (std::uint64_t i = 0; i < samples_per_bin; ++i) record(bin, next());
      pool_.add(replicas_, bin_index, samples_per_bin, bin);
    }
    ++replicas_;
  }

  /// The estimates of the named observables, in that order.
  [[nodiscard]] std::vector<Estimate> estimates(const std::vector<std::string_view>& names) const {
    std::vector<Observable> chosen;
    for (const std::string_view name : names) {
      for (const Observable& known : observables_for(*layout())) {
        if (known.name == name) chosen.push_back(known);
      }
    }
    if (chosen.size() != names.size()) throw std::logic_error("unknown observable");
    return estimate(pool_, chosen, {.x = 1, .sites = 1});
  }
  [[nodiscard]] Estimate operator[](std::string_view name) const { return estimates({name})[0]; }

 private:
  std::deque<Sums> bins_;
  Pool pool_;
  std::size_t replicas_ = 0;
};

struct Shape {
  std::uint64_t replicas = 1;
  std::uint64_t bins = 1;
  std::uint64_t samples_per_bin = 1;
  double tau_int = 0.5;

  [[nodiscard]] double samples() const {
    return static_cast<double>(replicas * bins * samples_per_bin);
  }
};

/// Each measurement is `measure(z, replica, sample)`, where z is an AR(1) series.
template <class Measure>
Run ar1_run(Random& random, const Shape& shape, Measure measure) {
  Run run;
  for (std::uint64_t replica = 0; replica < shape.replicas; ++replica) {
    Ar1 series(random, shape.tau_int);
    double sample = 0;
    run.add_replica(shape.bins, shape.samples_per_bin,
                    [&] { return measure(series(), replica, sample++); });
  }
  return run;
}

/// Nb is the series itself.
inline Run ar1_run(Random& random, const Shape& shape) {
  return ar1_run(random, shape, [](double z, auto...) { return Measurement{.Nb = z}; });
}

/// The exact error of its mean, for chains of finite length.
inline double exact_error(const Shape& shape) {
  const double memory = (2 * shape.tau_int - 1) / (2 * shape.tau_int + 1);
  const auto length = static_cast<double>(shape.bins * shape.samples_per_bin);
  const double ends = 2 * memory * (1 - std::pow(memory, length)) / std::pow(1 - memory, 2);
  return std::sqrt((2 * shape.tau_int - ends / length) / shape.samples());
}

}  // namespace loopworm::synthetic
