// The probabilities of the directed worm and its estimator of chi, shared by all its kernels.
//
// The tail rests on the midpoint of an edge. `first` is the end of that edge where the open path
// begins, `outside` the other. The head alternates between runs of growing and runs of erasing.
// A meeting, where it enters an occupied site by the free leg, has three outcomes with weights
// (n, 1, 1): n belongs to the one in which the site lies on a closed loop.
//
// Kernels draw in the same order, so that they give the same bits: the edge; `open` if it is
// occupied; at the start of a run its length; while growing a word of turns at the start, after 64
// steps and after crossing a face; one word at a meeting, whose lowest bit picks among equal legs;
// `close` on reaching the tail.
#pragma once

#include <array>
#include <cstdint>

#include "random/generator.hpp"
#include "random/run_length.hpp"

namespace loopworm {

struct DirectedRules {
  /// `loop_weight` is n, or 1 for the red loops of a coloured chain.
  DirectedRules(double loop_weight, double x)
      : growth(2 * x),
        erasure(1 / (2 * x)),
        open(1 / loop_weight),
        close(loop_weight),
        cut(loop_weight / 2),
        absorb(2 / loop_weight) {}

  RunLength growth;   ///< Empty sites taken before the head turns back at one.
  RunLength erasure;  ///< Sites erased before the head leaves one by its free leg.
  Chance open;        ///< A worm starts on a loop.
  Chance close;       ///< The head joins the tail; otherwise it turns back.
  Chance cut;         ///< Meeting the path, it cuts off a loop; otherwise it reverses that piece.
  Chance absorb;      ///< Meeting a loop, it opens it; otherwise it turns back.
};

/// A passage, or an end of the tail's edge, stands for a defect with one bond or with three.
enum Defect : unsigned { plain_defect = 0, meeting_defect = 1 };

/// The pairs (passage, end of the tail's edge at another site), by the sum of their two `Defect`s.
struct PassageTally {
  std::array<std::int64_t, 3> pairs{};
  std::uint64_t passages = 0;
};

class ChiEstimator {
 public:
  ChiEstimator(double n, double x) {
    const double plain = 1 / (1 + 2 * x);
    const double meeting = n / (n + 2);
    weights_ = {3 * x * plain * plain, 3 * x * plain * meeting, 3 * x * meeting * meeting};
  }

  double operator()(const PassageTally& tally, double returns) const {
    double sum = 0;
    for (std::size_t i = 0; i < 3; ++i) sum += weights_[i] * static_cast<double>(tally.pairs[i]);
    return 1 + sum / returns;
  }

 private:
  std::array<double, 3> weights_{};
};

}  // namespace loopworm
