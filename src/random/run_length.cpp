#include "random/run_length.hpp"

#include <vector>

namespace loopworm {

RunLength::RunLength(double success) : is_endless_(success >= 1) {
  if (is_endless_) return;
  std::array<double, longer + 1> share{};
  std::vector<std::uint64_t> light;
  std::vector<std::uint64_t> heavy;
  double reached = longer + 1;
  for (std::uint64_t outcome = 0; outcome <= longer; ++outcome) {
    share[outcome] = outcome == longer ? reached : reached * (1 - success);
    reached *= success;
    slots_[outcome] = outcome;
    (share[outcome] < 1 ? light : heavy).push_back(outcome);
  }
  while (!light.empty() && !heavy.empty()) {
    const std::uint64_t taker = light.back();
    const std::uint64_t giver = heavy.back();
    light.pop_back();
    slots_[taker] = static_cast<std::uint64_t>(share[taker] * 0x1p56) << 8U | giver;
    share[giver] -= 1 - share[taker];
    if (share[giver] < 1) {
      heavy.pop_back();
      light.push_back(giver);
    }
  }
}

}  // namespace loopworm
