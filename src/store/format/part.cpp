#include "store/format/part.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>

#include "lattice_files/lattice_file.hpp"
#include "loopworm/error.hpp"
#include "store/directory.hpp"
#include "version.hpp"

namespace loopworm {
namespace {

constexpr std::uint64_t scan_chunk_bytes = 1U << 20U;

hdf5::Handle open_for_salvage(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) throw hdf5::Error("it is not a file");
  if (std::filesystem::is_empty(path, error)) throw hdf5::Error("it is empty");
  const hdf5::Handle access = hdf5::lockless_access();
  // Without a read-ahead buffer, every read sees what a running launch has written by then.
  hdf5::check(H5Pset_sieve_buf_size(access, 0), "set up file access");
  // The switch that h5clear uses to open a file that is cut short; the lost end reads as zeros.
  if (hbool_t skip = true; H5Pexist(access, "skip_eof_check") > 0) {
    H5Pset(access, "skip_eof_check", &skip);
  }
  try {
    return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), "open it"};
  } catch (const hdf5::Error& failure) {
    // HDF5_USE_FILE_LOCKING overrides the lockless access.
    if (failure.error_number != 0) throw UnreadableFile(path, failure.error_number);
    throw;
  }
}

/// Leaves variable-length text alone: a flipped bit there can crash HDF5.
bool has_part_format_name(hid_t file) {
  constexpr std::string_view action = "read the attribute format";
  if (!hdf5::has_attribute(file, "format")) return false;
  const hdf5::Handle attribute(H5Aopen(file, "format", H5P_DEFAULT), action);
  const hdf5::Handle type(H5Aget_type(attribute), action);
  std::array<char, 32> name{};
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 ||
      H5Aget_storage_size(attribute) >= name.size()) {
    return false;
  }
  hdf5::check(H5Aread(attribute, type, name.data()), action);
  return name.data() == part_format_name;
}

hdf5::Handle open_part(const std::filesystem::path& path) {
  if (const int error = reading_error(path)) throw UnreadableFile(path, error);
  hdf5::Handle file = open_for_salvage(path);
  if (!has_part_format_name(file)) throw hdf5::Error("it is not a loopworm part");
  const std::int64_t version = hdf5::read_integer_attribute(file, "format_version");
  if (version > store_format_version) {
    throw InputError(
        fmt::format("{} has store format version {}, but loopworm {} reads only up to version {}. "
                    "Nothing was changed. Use a newer loopworm on this store.",
                    shown(path), version, program_version(), store_format_version));
  }
  return file;
}

}  // namespace

PartTables::PartTables(hid_t file)
    : format(hdf5::read_integer_attribute(file, "format_version")),
      plan(file, "plan"),
      segments(file, "segments"),
      progress(file, "progress"),
      checkpoints(file, "checkpoints"),
      bins(file, "bins"),
      series(file, "series") {
  if (format > 1) lattices.emplace(file, "lattices");
  if (progress.size() != segments.size() || checkpoints.size() < segments.size() ||
      series.fields() != series_fields()) {
    throw hdf5::Error("its tables do not fit together");
  }
}

std::optional<Task> PartTables::task(std::uint64_t position) const {
  const auto record = read_record<SegmentRecord>(segments, position).record;
  if (!own_lattices_) read_lattices(own_lattices_.emplace());
  return record ? task_of(*record, *own_lattices_) : std::nullopt;
}

std::uint64_t PartTables::read_lattices(LatticeCatalog& catalog) const {
  if (!lattices) return 0;
  std::uint64_t damaged = 0;
  for (const auto& [record, blank] : read_records<LatticeRecord>(*lattices, 0, lattices->size())) {
    if (!record) {
      ++damaged;
    } else if (const std::optional<UnitCell> known = catalog.find(record->id)) {
      catalog.add(known->renamed(record->name));
    } else {
      try {
        catalog.add(read_lattice_bytes(record->toml, "/lattices").renamed(record->name));
      } catch (const InputError&) {
        ++damaged;
      }
    }
  }
  return damaged;
}

PartReader::PartReader(const std::filesystem::path& path)
    : file_(open_part(path)), tables_(file_) {}

void PartReader::scan(const Identity& identity, const Segment& segment, std::int64_t end_bin,
                      const RowVisitor& intact) const {
  const RowCodec codec(tables_.bins.fields(), identity, tables_.format);
  const std::uint64_t samples = series_length(identity);
  const std::uint64_t row_bytes = codec.row_bytes();
  const std::uint64_t series_bytes = samples * sizeof(SeriesSample);
  const std::uint64_t chunk = scan_chunk_bytes / (row_bytes + series_bytes) + 1;
  const std::uint64_t total = segment.rows_before(std::min(end_bin, segment.end_bin));

  for (std::uint64_t first = 0; first < total; first += chunk) {
    const std::uint64_t count = std::min(chunk, total - first);
    Bytes rows;
    Bytes series;
    try {
      rows = tables_.bins.read(segment.first_row + first, count);
      series = tables_.series.read(segment.first_sample + first * samples, count * samples);
    } catch (const hdf5::Error&) {
      continue;
    }
    for (std::uint64_t i = 0; i < count; ++i) {
      const std::int64_t bin_index =
          segment.first_stored_bin() + static_cast<std::int64_t>(first + i);
      const auto row = std::span(rows).subspan(i * row_bytes, row_bytes);
      const auto its_series = std::span(series).subspan(i * series_bytes, series_bytes);
      if (codec.is_intact(static_cast<std::uint64_t>(bin_index), row, its_series)) {
        intact(bin_index, codec, row, its_series);
      }
    }
  }
}

std::uint64_t PartReader::full_length() const {
  const Table& last = tables_.series.size() > 0 ? tables_.series : tables_.bins;
  const auto range = last.range_in_file(0, last.size());
  return range ? range->offset + range->bytes : 0;
}

bool is_merged_file(const std::filesystem::path& path) {
  try {
    return H5Lexists(open_for_salvage(path), "results", H5P_DEFAULT) > 0;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace loopworm
