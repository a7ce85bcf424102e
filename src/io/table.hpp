// A one-dimensional HDF5 dataset of packed records, read and written as raw bytes. Its size is
// fixed and its place in the file is set at creation, so that a write changes no metadata.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/hdf5.hpp"

namespace loopworm {

using Bytes = std::vector<std::uint8_t>;

struct Field {
  enum class Kind : std::uint8_t { count, integer, real, text };

  std::string name;
  Kind kind = Kind::count;
  std::size_t bytes = 8;

  friend bool operator==(const Field&, const Field&) = default;
};

/// No fields stand for plain bytes.
using Fields = std::vector<Field>;

std::size_t record_bytes(const Fields& fields);

struct FileRange {
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
};

/// Every failure throws hdf5::Error.
class Table {
 public:
  /// Records that are never written take no disk space and read as zeros.
  static Table create(hid_t file, const std::string& name, const Fields& fields,
                      std::uint64_t size);
  Table(hid_t file, std::string name);

  [[nodiscard]] hid_t dataset() const { return dataset_; }
  [[nodiscard]] const Fields& fields() const { return fields_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }

  [[nodiscard]] Bytes read(std::uint64_t first, std::uint64_t count) const;
  void write(std::uint64_t first, std::span<const std::uint8_t> records) const;

  /// Empty for an empty table, and after a tool has repacked the file in chunks.
  [[nodiscard]] std::optional<FileRange> range_in_file(std::uint64_t first,
                                                       std::uint64_t count) const;

 private:
  /// Selects the records in `space_`, and returns their shape in memory.
  [[nodiscard]] hdf5::Handle select(hsize_t first, hsize_t count) const;

  std::string name_;
  hdf5::Handle dataset_;
  hdf5::Handle type_;
  hdf5::Handle space_;
  Fields fields_;
  std::uint64_t size_ = 0;
  haddr_t offset_ = HADDR_UNDEF;
};

}  // namespace loopworm
