// The points that one scan lists, and what is wrong with a model that it describes.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/input/setting.hpp"
#include "chain/chain_point.hpp"

namespace loopworm {

/// By key name.
using Settings = std::map<std::string_view, Setting>;

struct Scan {
  const Settings& own;
  /// Holds every key that has a `default_value`.
  const Settings& inherited;

  /// Null where the key is not set, or the scan has its rival in place of an inherited one.
  [[nodiscard]] const Setting* find(std::string_view key) const;
  [[nodiscard]] const Setting& at(std::string_view key) const { return *find(key); }

  /// The keys of numbers that are set. The scan is the product of their lists.
  [[nodiscard]] std::vector<std::string_view> axes() const;
  /// For each axis, the position in its list of the number that this point of the product has.
  [[nodiscard]] std::vector<std::size_t> positions_of(std::size_t point) const;

  /// What gives the scan its n: that key, or else a model such as "xy". Null without either.
  [[nodiscard]] const Setting* source_of_n() const;
  /// `x` or `temperature`. Null without either.
  [[nodiscard]] const Setting* source_of_x() const;
};

/// Receives what was adjusted or ignored.
using NoteTaker = std::function<void(const Setting&, const std::string&)>;

/// The product, with the last axis fastest. The scan must have an n, an x and an L. Throws
/// InputError.
std::vector<ChainPoint> points_of(const Scan& scan, const NoteTaker& note);

}  // namespace loopworm
