// The one list of the merged output's columns, shared by CSV, JSON and the merged file.
#pragma once

#include <string>

#include "chain/point_fields.hpp"
#include "loopworm/result.hpp"

namespace loopworm {

/// Scripts may read columns by position, so new ones go last. Every merged output has this many.
inline constexpr std::size_t first_result_columns = 14;

/// Calls `visit(name, field)` for each column in order; `field(result)` refers to its member.
template <class Visit>
void for_each_result_column(const Visit& visit) {
  const auto visit_point = [&](bool optional_fields) {
    for_each_point_field([&](const PointField& field, auto of) {
      if (field.is_optional != optional_fields) return;
      visit(
          std::string(field.name), [of](auto& result) -> auto& { return of(result.point); });
    });
  };
  const auto of_result = [](auto member) {
    return [member](auto& result) -> auto& { return result.*member; };
  };
  visit_point(false);
  visit("observable", of_result(&Result::observable));
  visit("mean", of_result(&Result::mean));
  visit("error", of_result(&Result::error));
  visit("tau_int", of_result(&Result::tau_int));
  visit("samples", of_result(&Result::samples));
  visit("replicas", of_result(&Result::replicas));
  visit("cpu_seconds", of_result(&Result::cpu_seconds));
  visit("flags", of_result(&Result::flags));
  visit("slope_covariance", of_result(&Result::slope_covariance));
  visit_point(true);
  visit("temperature", of_result(&Result::temperature));
}

}  // namespace loopworm
