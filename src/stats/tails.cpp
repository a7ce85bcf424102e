#include "stats/tails.hpp"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace loopworm {
namespace {

using DoublePrecision = boost::math::policies::policy<
    boost::math::policies::promote_double<false>,
    boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

}  // namespace

double variance_ratio_tail(double ratio, double dof) {
  if (!(ratio > 0)) return 1;
  if (std::isinf(dof * ratio)) return 0;
  return boost::math::gamma_q(dof / 2, dof * ratio / 2, DoublePrecision());
}

double variance_ratio_tail(double ratio, double dof, double denominator_dof) {
  if (!(ratio > 0)) return 1;
  return boost::math::ibeta(denominator_dof / 2, dof / 2,
                            denominator_dof / (denominator_dof + dof * ratio), DoublePrecision());
}

}  // namespace loopworm
