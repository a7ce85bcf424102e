// Gathers the scans of a campaign into its replicas, and checks what needs several keys at once.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "campaign/replica.hpp"
#include "campaign/scan_points.hpp"

namespace loopworm {

class ReplicaSet {
 public:
  /// The scan must have an n, an x and an L. Throws InputError, before anything large is allocated.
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
  double listed_points_ = 0;
  std::uint64_t replica_count_ = 0;
  std::set<std::string> noted_;
  std::vector<std::string> notes_;
};

}  // namespace loopworm
