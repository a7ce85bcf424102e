// A chain at the critical point, burnt in once however often a benchmark asks for it.
#pragma once

#include <spdlog/fmt/fmt.h>

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "chain/engines.hpp"

namespace loopworm::bench {

/// Of the hydrogen-peroxide lattice, from table 2 of arXiv:1112.5647.
inline double critical_x(double n) {
  static const std::map<double, double> known = {{0, 0.5113445}, {0.5, 0.5146078}, {1, 0.5180815},
                                                 {2, 0.5257533}, {3, 0.5345904},   {10, 0.67367}};
  return known.at(n);
}

inline ChainPoint critical_point(std::string_view algorithm, double n, int L) {
  ChainPoint point;
  point.algorithm = algorithm;
  point.n = n;
  point.x = critical_x(n);
  point.L = L;
  return point;
}

inline std::string case_name(std::string_view what, const ChainPoint& point) {
  return fmt::format("{}/{}/n:{}/L:{}/", what, point.algorithm, point.n, point.L);
}

class CriticalChain {
 public:
  /// Keeps only the latest point's chain, so that large ones do not pile up.
  static CriticalChain& at(const ChainPoint& point, std::uint64_t burn_in) {
    static std::optional<CriticalChain> latest;
    if (!latest || latest->settings.point != point) latest.emplace(point, burn_in);
    return *latest;
  }

  CriticalChain(const ChainPoint& point, std::uint64_t burn_in)
      : settings{point, default_spacing(point),
                 default_recolor_every(point, default_spacing(point))},
        chain(make_chain(settings)) {
    chain->warm_start({2012, 0}, idle_);
    run(burn_in);
  }

  Sums run(std::uint64_t samples) {
    return chain->run_bin({2012, 0}, bins_++, samples, idle_).sums;
  }

  ChainSettings settings;
  std::unique_ptr<Chain> chain;

 private:
  Heartbeat idle_;
  std::int64_t bins_ = 0;
};

}  // namespace loopworm::bench
