// A point as the members of a JSON object.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>

#include "chain/chain_point.hpp"
#include "chain/temperature.hpp"

namespace loopworm {

template <class Value>
nlohmann::ordered_json json_value(const Value& value) {
  return value;
}

inline nlohmann::ordered_json json_value(ModelKind model) { return field_word(model); }

inline nlohmann::ordered_json json_value(const std::optional<double>& number) {
  return number ? json_value(*number) : nullptr;
}

/// Every field, and the temperature.
inline nlohmann::ordered_json point_json(const ChainPoint& point) {
  const Point named = point.named();
  nlohmann::ordered_json object;
  for_each_point_field([&](const PointField& field, auto of) {
    object[std::string(field.name)] = json_value(of(named));
  });
  object["temperature"] = json_value(temperature_of(point));
  return object;
}

}  // namespace loopworm
