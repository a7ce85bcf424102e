#include "io/hdf5.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

namespace loopworm::hdf5 {
namespace {

Error innermost_error(std::string_view action) {
  std::string reason;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* entry, void* text) -> herr_t {
    if (depth == 0 && entry->desc != nullptr) *static_cast<std::string*>(text) = entry->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  // The serial driver buries the system's number and message in a dump of its arguments.
  constexpr std::string_view number_marker = "errno = ";
  int error_number = 0;
  if (const auto start = reason.rfind(number_marker); start != std::string::npos) {
    std::from_chars(&reason[start + number_marker.size()], reason.data() + reason.size(),
                    error_number);
  }
  constexpr std::string_view marker = "error message = '";
  if (const auto start = reason.find(marker); start != std::string::npos) {
    reason.erase(0, start + marker.size());
    reason = reason.substr(0, reason.find('\''));
  }
  return Error(
      fmt::format("cannot {}: {}", action, reason.empty() ? "HDF5 gives no reason" : reason),
      error_number);
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1), "make a text type");
  check(H5Tset_size(type, H5T_VARIABLE), "make a text type");
  check(H5Tset_cset(type, H5T_CSET_UTF8), "make a text type");
  return type;
}

void write_scalar(hid_t object, const std::string& name, hid_t type, const void* value) {
  const std::string action = "write the attribute " + name;
  const Handle space(H5Screate(H5S_SCALAR), action);
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT),
                         action);
  check(H5Awrite(attribute, type, value), action);
}

template <class T>
T read_scalar(hid_t object, const std::string& name, hid_t type) {
  const std::string action = "read the attribute " + name;
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), action);
  const Handle space(H5Aget_space(attribute), action);
  if (H5Sget_simple_extent_npoints(space) != 1) throw Error(name + " is not a single value");
  T value{};
  check(H5Aread(attribute, type, &value), action);
  return value;
}

std::vector<hsize_t> checked_shape(const std::string& name, hsize_t count,
                                   const std::vector<hsize_t>& shape) {
  if (shape.empty()) return {count};
  hsize_t room = 1;
  for (const hsize_t extent : shape) room *= extent;
  if (room != count) throw Error("the values of " + name + " do not fill its shape");
  return shape;
}

void write_array(hid_t parent, const std::string& name, hid_t type,
                 const std::vector<hsize_t>& shape, const void* values) {
  const std::string action = "write the dataset " + name;
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
                     action);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE), action);
  check(H5Pset_obj_track_times(creation, false), action);
  Handle dataset(H5Dcreate2(parent, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT),
                 action);
  if (H5Sget_simple_extent_npoints(space) > 0) {
    check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), action);
  }
  dataset.close();
}

template <class T>
std::vector<T> read_array(hid_t parent, const std::string& name, hid_t type) {
  const std::string action = "read the dataset " + name;
  const Handle dataset = open_object(parent, name);
  const Handle space(H5Dget_space(dataset), action);
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  check(count, action);
  std::vector<T> values(static_cast<std::size_t>(count));
  if (count > 0) {
    check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), action);
  }
  return values;
}

std::string adopt_text(char* text) {
  std::string copy = text != nullptr ? text : "";
  H5free_memory(text);
  return copy;
}

/// The length of the valid sequence that opens the text, or 0.
std::size_t utf8_sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead == 0 ? 0 : 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((static_cast<unsigned char>(byte) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

/// After a failed write H5Idec_ref would leave a freed dataset's identifier, on which HDF5 2
/// crashes.
int release(hid_t id) { return H5Iget_type(id) == H5I_DATASET ? H5Dclose(id) : H5Idec_ref(id); }

}  // namespace

void initialize() {
  static const herr_t disarmed = H5dont_atexit();  // Fails, harmlessly, if HDF5 is already in use.
  static_cast<void>(disarmed);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

void check(std::int64_t status, std::string_view action) {
  if (status < 0) throw innermost_error(action);
}

Handle::Handle(hid_t id, std::string_view action) : id_(id) { check(id, action); }

Handle::~Handle() {
  if (id_ >= 0) release(id_);
}

void Handle::close() {
  if (id_ >= 0) check(release(std::exchange(id_, H5I_INVALID_HID)), "finish writing");
}

Handle lockless_access() {
  initialize();
  Handle access(H5Pcreate(H5P_FILE_ACCESS), "set up file access");
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  check(H5Pset_file_locking(access, false, true), "turn off file locking");
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  return access;
}

Handle create_file(const std::filesystem::path& path) {
  const Handle access = lockless_access();
  return {H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access), "create " + path.string()};
}

Handle open_file(const std::filesystem::path& path) {
  const Handle access = lockless_access();
  return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), "open " + path.string()};
}

Handle create_group(hid_t parent, const std::string& name) {
  const std::string action = "create the group " + name;
  const Handle creation(H5Pcreate(H5P_GROUP_CREATE), action);
  check(H5Pset_obj_track_times(creation, false), action);
  return {H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, creation, H5P_DEFAULT), action};
}

Handle open_object(hid_t parent, const std::string& name) {
  return {H5Oopen(parent, name.c_str(), H5P_DEFAULT), "open " + name};
}

bool has_attribute(hid_t object, const std::string& name) {
  const htri_t exists = H5Aexists(object, name.c_str());
  check(exists, "look for the attribute " + name);
  return exists > 0;
}

void write_attribute(hid_t object, const std::string& name, std::string_view value) {
  const std::string text = valid_utf8(value);
  const char* pointer = text.c_str();
  write_scalar(object, name, text_type(), &pointer);
}

void write_attribute(hid_t object, const std::string& name, double value) {
  write_scalar(object, name, H5T_NATIVE_DOUBLE, &value);
}

void write_attribute(hid_t object, const std::string& name, std::int64_t value) {
  write_scalar(object, name, H5T_NATIVE_INT64, &value);
}

std::string read_text_attribute(hid_t object, const std::string& name) {
  return adopt_text(read_scalar<char*>(object, name, text_type()));
}

std::int64_t read_integer_attribute(hid_t object, const std::string& name) {
  return read_scalar<std::int64_t>(object, name, H5T_NATIVE_INT64);
}

void write_dataset(hid_t parent, const std::string& name, std::span<const double> values,
                   const std::vector<hsize_t>& shape) {
  write_array(parent, name, H5T_NATIVE_DOUBLE, checked_shape(name, values.size(), shape),
              values.data());
}

void write_dataset(hid_t parent, const std::string& name, std::span<const std::int64_t> values,
                   const std::vector<hsize_t>& shape) {
  write_array(parent, name, H5T_NATIVE_INT64, checked_shape(name, values.size(), shape),
              values.data());
}

void write_dataset(hid_t parent, const std::string& name, std::span<const std::string> values) {
  std::vector<std::string> texts(values.size());
  std::transform(values.begin(), values.end(), texts.begin(), valid_utf8);
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  write_array(parent, name, text_type(), {pointers.size()}, pointers.data());
}

std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset), "read a dataset's shape");
  const int rank = H5Sget_simple_extent_ndims(space);
  check(rank, "read a dataset's shape");
  std::vector<hsize_t> shape(static_cast<std::size_t>(rank));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr), "read a dataset's shape");
  return shape;
}

std::vector<double> read_doubles(hid_t parent, const std::string& name) {
  return read_array<double>(parent, name, H5T_NATIVE_DOUBLE);
}

std::vector<std::int64_t> read_integers(hid_t parent, const std::string& name) {
  return read_array<std::int64_t>(parent, name, H5T_NATIVE_INT64);
}

std::vector<std::string> read_texts(hid_t parent, const std::string& name) {
  const auto pointers = read_array<char*>(parent, name, text_type());
  std::vector<std::string> texts(pointers.size());
  std::transform(pointers.begin(), pointers.end(), texts.begin(), adopt_text);
  return texts;
}

std::string valid_utf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const std::size_t length = utf8_sequence_length(text);
    valid += length > 0 ? text.substr(0, length) : "\xEF\xBF\xBD";
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return valid;
}

}  // namespace loopworm::hdf5
