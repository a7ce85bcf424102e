// The one list of the merged output's columns, shared by CSV, JSON and the merged file.
#pragma once

#include "loopworm/result.hpp"

namespace loopworm {

/// Calls `visit(name, field)` for each column in order; `field(result)` refers to its member.
template <class Visit>
void for_each_result_column(const Visit& visit) {
  const auto of_point = [](auto member) {
    return [member](auto& result) -> auto& { return result.point.*member; };
  };
  const auto of_result = [](auto member) {
    return [member](auto& result) -> auto& { return result.*member; };
  };
  visit("lattice", of_point(&Point::lattice));
  visit("algorithm", of_point(&Point::algorithm));
  visit("n", of_point(&Point::n));
  visit("x", of_point(&Point::x));
  visit("L", of_point(&Point::L));
  visit("observable", of_result(&Result::observable));
  visit("mean", of_result(&Result::mean));
  visit("error", of_result(&Result::error));
  visit("tau_int", of_result(&Result::tau_int));
  visit("samples", of_result(&Result::samples));
  visit("replicas", of_result(&Result::replicas));
  visit("cpu_seconds", of_result(&Result::cpu_seconds));
  visit("flags", of_result(&Result::flags));
  visit("slope_covariance", of_result(&Result::slope_covariance));
}

}  // namespace loopworm
