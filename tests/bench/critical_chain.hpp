// A chain at the critical point, burnt in once however often a benchmark asks for it.
#pragma once

#include <spdlog/fmt/fmt.h>

#include <memory>
#include <optional>
#include <string>

#include "chain/engines.hpp"
#include "lattice/geometry.hpp"

namespace loopworm::bench {

inline Point critical_point(std::string_view algorithm, double n, int L) {
  Point point;
  point.algorithm = algorithm;
  point.n = n;
  point.x = geometry_named(point.lattice).scaling(n).x_c;
  point.L = L;
  return point;
}

inline std::string case_name(std::string_view what, const Point& point) {
  return fmt::format("{}/{}/n:{}/L:{}/", what, point.algorithm, point.n, point.L);
}

class CriticalChain {
 public:
  /// Keeps only the latest point's chain, so that large ones do not pile up.
  static CriticalChain& at(const Point& point, std::uint64_t burn_in) {
    static std::optional<CriticalChain> latest;
    if (!latest || latest->settings.point != point) latest.emplace(point, burn_in);
    return *latest;
  }

  CriticalChain(const Point& point, std::uint64_t burn_in)
      : settings{point, default_spacing(point), default_recolor_every(point)},
        chain(make_chain(settings)) {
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
