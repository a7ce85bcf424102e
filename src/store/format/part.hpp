// A part: the HDF5 file of one launch. It is created whole, and from then on only records change.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"
#include "store/format/checkpoint_files.hpp"
#include "store/format/segment.hpp"

namespace loopworm {

inline constexpr std::string_view part_format_name = "loopworm-part";

struct PartTables {
  explicit PartTables(hid_t file);

  /// Empty for a damaged record.
  [[nodiscard]] std::optional<Task> task(std::uint64_t position) const;

  /// Adds those of /lattices to the catalog, and returns how many records are damaged.
  std::uint64_t read_lattices(LatticeCatalog& catalog) const;

  std::int64_t format;
  std::optional<Table> lattices;  ///< From format 2 on.
  Table plan;
  Table segments;
  Table progress;
  Table checkpoints;  ///< One for each segment's last state, then each rank's running slots.
  Table bins;
  Table series;

 private:
  mutable std::optional<LatticeCatalog> own_lattices_;
};

/// Serial, read-only access, also to a part that a launch is writing or that is cut short.
class PartReader {
 public:
  /// Throws InputError for a newer format, and hdf5::Error for a file that is no readable part.
  explicit PartReader(const std::filesystem::path& path);

  [[nodiscard]] const PartTables& tables() const { return tables_; }

  /// Calls `intact(bin_index, codec, row, series)` for each intact bin below `end_bin`, in order.
  /// What cannot be read counts as damaged.
  using RowVisitor = std::function<void(
      std::int64_t, const RowCodec&, std::span<const std::uint8_t>, std::span<const std::uint8_t>)>;
  void scan(const Identity& identity, const Segment& segment, std::int64_t end_bin,
            const RowVisitor& intact) const;

  /// The length that the file had when it was created, or 0 when that is unknown.
  [[nodiscard]] std::uint64_t full_length() const;

 private:
  hdf5::Handle file_;
  PartTables tables_;
};

/// True for the output of `loopworm merge -o`, which users may keep inside a store.
bool is_merged_file(const std::filesystem::path& path);

}  // namespace loopworm
