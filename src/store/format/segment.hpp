// A segment, the stretch of one replica's chain that one launch computes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "campaign/replica.hpp"
#include "store/format/lineage.hpp"
#include "store/format/records.hpp"
#include "store/format/rows.hpp"

namespace loopworm {

struct Segment {
  Lineage lineage;
  /// It runs the bins first_bin .. end_bin - 1; the negative ones have no rows.
  std::int64_t first_bin = 0;
  std::int64_t end_bin = 0;
  /// Set when the part is created.
  std::uint64_t first_row = 0;
  std::uint64_t first_sample = 0;

  [[nodiscard]] std::int64_t first_stored_bin() const {
    return std::max<std::int64_t>(first_bin, 0);
  }
  [[nodiscard]] std::uint64_t rows_before(std::int64_t bin_index) const {
    return static_cast<std::uint64_t>(std::max(bin_index, first_stored_bin()) - first_stored_bin());
  }
  [[nodiscard]] std::uint64_t rows() const { return rows_before(end_bin); }
};

struct CheckpointAddress {
  std::string part;  ///< A file name in the same store.
  std::uint64_t position = 0;
};

/// A segment with all that a rank must know to run it.
struct Task {
  Identity identity;
  Segment segment;
  std::optional<CheckpointAddress> source;  ///< Empty where the chain starts afresh.

  /// The replica, cut off at the segment's end.
  [[nodiscard]] Replica replica() const {
    return segment.lineage.replica(identity, static_cast<std::uint64_t>(segment.end_bin));
  }
};

SegmentRecord record_of(const Task& task);
/// Empty for a record that makes no sense.
std::optional<Task> task_of(const SegmentRecord& record, const LatticeCatalog& lattices);

}  // namespace loopworm
