// A bin as a row of /bins: its index, the engine's revision, CPU seconds, the columns of its sums,
// and a checksum. A part's rows have the columns of all its replicas; those that a bin lacks hold
// NaN.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "campaign/replica.hpp"
#include "io/table.hpp"
#include "store/history/reader.hpp"

namespace loopworm {

/// Format 3 has the layout of format 2. A part declares it only if it holds a point that is not
/// plain, so that a reader of format 2 refuses that part, and no other.
inline constexpr std::int64_t store_format_version = 3;
inline constexpr std::int64_t plain_store_format_version = 2;

/// The samples that each bin adds to /series.
inline std::uint64_t series_length(const Identity& identity) {
  return identity.time_series ? identity.samples_per_bin : 0;
}

Fields row_fields(const std::vector<std::string>& columns);
Fields series_fields();

/// Turns one replica's bins into rows and back. A row's checksum also covers the identity and the
/// bin's time series.
class RowCodec {
 public:
  /// Throws hdf5::Error for fields that are no row's.
  RowCodec(const Fields& fields, const Identity& identity,
           std::int64_t format = store_format_version);

  [[nodiscard]] std::size_t row_bytes() const { return (names_.size() + 4) * sizeof(double); }

  /// Appends the row and the series.
  void encode(const StoredBin& bin, std::uint32_t revision, Bytes& rows, Bytes& series) const;

  [[nodiscard]] bool is_intact(std::uint64_t bin_index, std::span<const std::uint8_t> row,
                               std::span<const std::uint8_t> series) const;
  /// For an intact row. The sums have just the columns that the bin holds.
  [[nodiscard]] StoredBin decode(std::span<const std::uint8_t> row,
                                 std::span<const std::uint8_t> series) const;

 private:
  [[nodiscard]] std::uint64_t checksum(std::span<const std::uint8_t> row,
                                       std::span<const std::uint8_t> series) const;
  void learn_format_1(const Identity& identity);
  void learn_layout(std::span<const std::uint8_t> row) const;

  std::vector<std::string> names_;
  std::uint64_t seed_;
  bool marks_absence_;
  /// Of the latest bin, which a segment's bins all share, with each column's place in `names_`.
  mutable std::shared_ptr<const Layout> layout_;
  mutable std::vector<std::size_t> places_;
};

}  // namespace loopworm
