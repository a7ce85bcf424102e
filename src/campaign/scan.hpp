// Gathers the scans of a campaign into its replicas, and checks what needs several keys at once.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/input/setting.hpp"
#include "campaign/replica.hpp"

namespace loopworm {

/// By key name.
using Settings = std::map<std::string_view, Setting>;

struct Scan {
  const Settings& own;
  /// Holds every key that has a `default_value`.
  const Settings& inherited;

  /// Null where the key is not set.
  [[nodiscard]] const Setting* find(std::string_view key) const;
  [[nodiscard]] const Setting& at(std::string_view key) const { return *find(key); }
};

class ReplicaSet {
 public:
  /// The scan must have n, x and L. Throws InputError, before anything large is allocated.
  void add(const Scan& scan);

  /// Sorted by point. A replica that several scans name has the most bins that any gives it.
  [[nodiscard]] std::vector<Replica> replicas() const;
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  void count_points(const Scan& scan);
  void add_point(const Scan& scan, Identity identity, std::uint64_t bins);
  void note_once(const Setting& setting, const std::string& text);

  /// For the identity of each replica 0: the bins that are asked of the first so many replicas.
  std::map<Identity, std::map<std::uint64_t, std::uint64_t>> requests_;
  std::uint64_t listed_points_ = 0;
  std::uint64_t replica_count_ = 0;
  std::set<std::string> noted_;
  std::vector<std::string> notes_;
};

}  // namespace loopworm
