#include "stats/control_fit.hpp"

#include <algorithm>
#include <cmath>

namespace loopworm {
namespace {

constexpr double blocks_for_each_control = 16;
constexpr double least_blocks = 31.5;
/// A toss acts on the chain for an autocorrelation time, so long blocks show more of its effect.
constexpr double ample_blocks = 199.5;
constexpr double least_gain = 0.15;

using Vector = std::vector<double>;

/// The normal equations of a regression, each row with its right-hand side at the end.
class NormalEquations {
 public:
  explicit NormalEquations(std::size_t size) : size_(size), rows_(size * (size + 1)) {}

  /// `point` holds the controls, and then the residual.
  void add(const Vector& point, double times) {
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j <= size_; ++j) at(i, j) += times * point[i] * point[j];
    }
  }

  /// By elimination. A control that the earlier ones explain gets no coefficient.
  Vector solve() && {
    Vector coefficients(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t row = 0; at(i, i) > negligible && row < size_; ++row) {
        const double factor = row == i ? 0 : at(row, i) / at(i, i);
        for (std::size_t j = i; j <= size_; ++j) at(row, j) -= factor * at(i, j);
      }
    }
    for (std::size_t i = 0; i < size_; ++i) {
      if (at(i, i) > negligible) coefficients[i] = at(i, size_) / at(i, i);
    }
    return coefficients;
  }

 private:
  static constexpr double negligible = 1e-4;
  double& at(std::size_t row, std::size_t column) { return rows_[row * (size_ + 1) + column]; }

  std::size_t size_;
  Vector rows_;
};

}  // namespace

ControlFit::ControlFit(const Pool& pool, const Blocking& blocking)
    : blocking_(blocking), bins_(pool.size()) {
  for (const Layout::Column column : pool[0].layout->controls()) {
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < bins_; ++i) {
      sum += pool[i].values[column];
      squares += pool[i].values[column] * pool[i].values[column];
    }
    // Where one outcome is so rare that it never came up, a control is not zero on average.
    if (!(squares > 0) || sum * sum > 20 * squares) continue;
    RunningSum& control = controls_.emplace_back();
    for (std::size_t i = 0; i < bins_; ++i) {
      control.push_back(pool[i].values[column] / std::sqrt(squares));
    }
  }
}

std::optional<ControlCorrection> ControlFit::correction(const RunningSum& residuals,
                                                        std::size_t least_level) const {
  const std::vector<BlockLevel>& levels = blocking_.levels();
  std::size_t level = least_level;
  while (level + 1 < levels.size() && levels[level + 1].count > ample_blocks) ++level;
  const std::vector<Block>& blocks = levels[level].blocks;
  const double count = levels[level].count;
  const std::size_t used = std::min(
      controls_.size(), static_cast<std::size_t>(std::round(count / blocks_for_each_control)));
  if (count < least_blocks || used == 0) return std::nullopt;

  const auto point_of = [&](const Block& block) {
    Vector point;
    for (std::size_t k = 0; k < used; ++k)
      point.push_back(controls_[k].over(block.begin, block.end));
    point.push_back(residuals.over(block.begin, block.end));
    return point;
  };
  NormalEquations all(used);
  for (const Block& block : blocks) all.add(point_of(block), 1);

  ControlCorrection correction{Vector(bins_), std::sqrt(1 + static_cast<double>(used) / count)};
  double before = 0;
  double after = 0;
  for (const Block& block : blocks) {
    const Vector point = point_of(block);
    NormalEquations others = all;
    others.add(point, -1);
    const Vector coefficients = std::move(others).solve();
    double left = point.back();
    for (std::size_t k = 0; k < used; ++k) {
      left -= coefficients[k] * point[k];
      for (std::size_t i = block.begin; i < block.end; ++i) {
        correction.by_bin[i] += coefficients[k] * controls_[k].over(i, i + 1);
      }
    }
    before += point.back() * point.back();
    after += left * left;
  }
  if (!(after < (1 - least_gain) * before)) return std::nullopt;
  return correction;
}

}  // namespace loopworm
