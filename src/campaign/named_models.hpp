// The values of the key `model`.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "loopworm/point.hpp"
#include "text/text.hpp"

namespace loopworm {

struct NamedModel {
  std::string_view name;
  ModelKind kind;
  /// Where the name fixes it.
  std::optional<double> n = std::nullopt;
};

inline constexpr std::array named_models = {
    NamedModel{"loop", ModelKind::loop}, NamedModel{"spin", ModelKind::spin},
    NamedModel{"ising", ModelKind::loop, 1}, NamedModel{"xy", ModelKind::spin, 2},
    NamedModel{"heisenberg", ModelKind::spin, 3}};

inline std::vector<std::string_view> model_names() {
  std::vector<std::string_view> names;
  names.reserve(named_models.size());
  for (const NamedModel& model : named_models) names.push_back(model.name);
  return names;
}

/// Null for a name that is none.
inline const NamedModel* find_model(std::string_view name) {
  for (const NamedModel& model : named_models) {
    if (same_name(model.name, name)) return &model;
  }
  return nullptr;
}

}  // namespace loopworm
