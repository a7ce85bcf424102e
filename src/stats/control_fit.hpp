// Removes from an observable the noise that the controls explain (control variates).
//
// A control c has expectation zero, so the observable minus β·Σc has the same expectation for any
// β. Each block's β is the regression of residuals on controls over all the other blocks. It is
// then independent of the block that it corrects: the mean stays unbiased, and the corrected
// residuals show the noise of β as well.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "stats/blocking.hpp"

namespace loopworm {

struct ControlCorrection {
  /// For each bin, what to subtract from its residual, and so from the mean.
  std::vector<double> by_bin;
  /// For the error: blocks that share their regressions scatter a little less than their sum does.
  double widening = 1;
};

class ControlFit {
 public:
  ControlFit(const Pool& pool, const Blocking& blocking);

  /// Uses blocks of `least_level` or longer. Empty where they are too few, or the gain is small.
  [[nodiscard]] std::optional<ControlCorrection> correction(const RunningSum& residuals,
                                                            std::size_t least_level) const;

 private:
  const Blocking& blocking_;
  std::size_t bins_;
  /// Those that vary, scaled to a sum of squares of 1.
  std::vector<RunningSum> controls_;
};

}  // namespace loopworm
