// A thin layer over the HDF5 C library: handles close themselves, and every failure throws.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace loopworm::hdf5 {

class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, int its_error_number = 0)
      : std::runtime_error(message), error_number(its_error_number) {}

  /// Of the system call that failed. 0 if none did, and the fault lies in the file's content.
  int error_number;
};

/// Silences the library's own printing, and disarms its exit handler, which crashes after a failed
/// write. Call it before any other use of HDF5; the functions that open files do so.
void initialize();

/// Throws Error for a negative status: "cannot <action>: <the library's reason>".
void check(std::int64_t status, std::string_view action);

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  /// Throws like `check` for an invalid identifier.
  Handle(hid_t id, std::string_view action);
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

  /// Reports the errors that the destructor must drop. Close a written file this way, last.
  void close();

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// File access properties without HDF5's own locking, which some cluster file systems refuse.
Handle lockless_access();

/// Serial and lockless.
Handle create_file(const std::filesystem::path& path);
Handle open_file(const std::filesystem::path& path);

Handle create_group(hid_t parent, const std::string& name);
/// A group or a dataset.
Handle open_object(hid_t parent, const std::string& name);
bool has_attribute(hid_t object, const std::string& name);

/// Text is variable-length UTF-8. Bytes that are not valid there become U+FFFD.
void write_attribute(hid_t object, const std::string& name, std::string_view value);
void write_attribute(hid_t object, const std::string& name, double value);
void write_attribute(hid_t object, const std::string& name, std::int64_t value);
std::string read_text_attribute(hid_t object, const std::string& name);
std::int64_t read_integer_attribute(hid_t object, const std::string& name);

/// One-dimensional, unless a shape is given.
void write_dataset(hid_t parent, const std::string& name, std::span<const double> values,
                   const std::vector<hsize_t>& shape = {});
void write_dataset(hid_t parent, const std::string& name, std::span<const std::int64_t> values,
                   const std::vector<hsize_t>& shape = {});
void write_dataset(hid_t parent, const std::string& name, std::span<const std::string> values);

std::vector<hsize_t> shape_of(hid_t dataset);
/// A whole dataset, row by row.
std::vector<double> read_doubles(hid_t parent, const std::string& name);
std::vector<std::int64_t> read_integers(hid_t parent, const std::string& name);
std::vector<std::string> read_texts(hid_t parent, const std::string& name);

/// The text with NUL and every byte outside a valid UTF-8 sequence replaced by U+FFFD.
std::string valid_utf8(std::string_view text);

}  // namespace loopworm::hdf5
