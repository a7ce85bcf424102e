// A segment, the stretch of one replica's chain that one launch computes, and the rows of its bins.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "campaign/replica.hpp"
#include "store/format/lineage.hpp"
#include "store/format/records.hpp"
#include "store/history/reader.hpp"

namespace loopworm {

struct Segment {
  Lineage lineage;
  /// It runs the numbers first_bin .. end_bin - 1; the negative ones have no rows.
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
std::optional<Task> task_of(const SegmentRecord& record);

/// The samples that each bin adds to /series.
inline std::uint64_t series_length(const Identity& identity) {
  return identity.time_series ? identity.samples_per_bin : 0;
}

/// The columns that the replica's engine fills.
ColumnSet columns_of(const Replica& replica);

Fields row_fields(const ColumnSet& columns);
Fields series_fields();

/// Turns one replica's bins into rows of /bins and back. A row's checksum also covers the identity
/// and the bin's time series.
class RowCodec {
 public:
  /// Throws hdf5::Error for fields that are no row's. Columns with unknown names are passed over.
  RowCodec(const Fields& fields, const Identity& identity);

  [[nodiscard]] std::size_t row_bytes() const { return (columns_.size() + 4) * sizeof(double); }

  /// Appends the row and the series. Columns outside `kept` are stored as zero.
  void encode(const StoredBin& bin, std::uint32_t revision, const ColumnSet& kept, Bytes& rows,
              Bytes& series) const;

  [[nodiscard]] bool is_intact(std::uint64_t bin_index, std::span<const std::uint8_t> row,
                               std::span<const std::uint8_t> series) const;
  /// For an intact row.
  [[nodiscard]] StoredBin decode(std::span<const std::uint8_t> row,
                                 std::span<const std::uint8_t> series) const;

 private:
  [[nodiscard]] std::uint64_t checksum(std::span<const std::uint8_t> row,
                                       std::span<const std::uint8_t> series) const;

  std::vector<std::size_t> columns_;  ///< Positions in `Sums`; `column_count` for unknown ones.
  std::uint64_t seed_;
};

}  // namespace loopworm
