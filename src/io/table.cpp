#include "io/table.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace loopworm {
namespace {

static_assert(std::endian::native == std::endian::little, "records are stored little-endian");

constexpr std::string_view describe_record = "describe a record";

hdf5::Handle type_of(const Field& field) {
  switch (field.kind) {
    case Field::Kind::count:
      return {H5Tcopy(H5T_STD_U64LE), describe_record};
    case Field::Kind::integer:
      return {H5Tcopy(H5T_STD_I64LE), describe_record};
    case Field::Kind::real:
      return {H5Tcopy(H5T_IEEE_F64LE), describe_record};
    case Field::Kind::text:
      break;
  }
  hdf5::Handle text(H5Tcopy(H5T_C_S1), describe_record);
  hdf5::check(H5Tset_size(text, field.bytes), describe_record);
  hdf5::check(H5Tset_strpad(text, H5T_STR_NULLPAD), describe_record);
  return text;
}

hdf5::Handle type_of(const Fields& fields) {
  if (fields.empty()) return {H5Tcopy(H5T_STD_U8LE), describe_record};
  hdf5::Handle record(H5Tcreate(H5T_COMPOUND, record_bytes(fields)), describe_record);
  std::size_t offset = 0;
  for (const Field& field : fields) {
    hdf5::check(H5Tinsert(record, field.name.c_str(), offset, type_of(field)), describe_record);
    offset += field.bytes;
  }
  return record;
}

Field field_of(hid_t record, unsigned member) {
  const hdf5::Handle type(H5Tget_member_type(record, member), describe_record);
  char* name = H5Tget_member_name(record, member);
  Field field{name != nullptr ? name : ""};
  H5free_memory(name);
  if (H5Tget_class(type) == H5T_STRING) {
    field.kind = Field::Kind::text;
    field.bytes = H5Tget_size(type);
  } else if (H5Tget_class(type) == H5T_FLOAT) {
    field.kind = Field::Kind::real;
  } else if (H5Tget_sign(type) == H5T_SGN_2) {
    field.kind = Field::Kind::integer;
  }
  return field;
}

Fields fields_of_dataset(hid_t dataset) {
  const hdf5::Handle type(H5Dget_type(dataset), describe_record);
  Fields fields;
  const int members = H5Tget_class(type) == H5T_COMPOUND ? H5Tget_nmembers(type) : 0;
  fields.reserve(static_cast<std::size_t>(std::max(members, 0)));
  for (int member = 0; member < members; ++member) {
    fields.push_back(field_of(type, static_cast<unsigned>(member)));
  }
  return fields;
}

}  // namespace

std::size_t record_bytes(const Fields& fields) {
  std::size_t bytes = 0;
  for (const Field& field : fields) bytes += field.bytes;
  return std::max<std::size_t>(bytes, 1);
}

Table Table::create(hid_t file, const std::string& name, const Fields& fields, std::uint64_t size) {
  const std::string action = "create the dataset " + name;
  const hsize_t extent = size;
  const hdf5::Handle space(H5Screate_simple(1, &extent, nullptr), action);
  const hdf5::Handle creation(H5Pcreate(H5P_DATASET_CREATE), action);
  hdf5::check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), action);
  hdf5::check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER), action);
  const hdf5::Handle dataset(
      H5Dcreate2(file, name.c_str(), type_of(fields), space, H5P_DEFAULT, creation, H5P_DEFAULT),
      action);
  return {file, name};
}

Table::Table(hid_t file, std::string name)
    : name_(std::move(name)),
      dataset_(H5Dopen2(file, name_.c_str(), H5P_DEFAULT), "open the dataset " + name_),
      space_(H5Dget_space(dataset_), "open the dataset " + name_),
      fields_(fields_of_dataset(dataset_)),
      offset_(H5Dget_offset(dataset_)) {
  const std::vector<hsize_t> shape = hdf5::shape_of(dataset_);
  if (shape.size() != 1) throw hdf5::Error("the dataset " + name_ + " is not a table");
  size_ = shape.front();
  type_ = type_of(fields_);
}

hdf5::Handle Table::select(hsize_t first, hsize_t count) const {
  if (first > size_ || count > size_ - first) {
    throw hdf5::Error("the dataset " + name_ + " is too short");
  }
  hdf5::check(H5Sselect_hyperslab(space_, H5S_SELECT_SET, &first, nullptr, &count, nullptr),
              "select records");
  return {H5Screate_simple(1, &count, nullptr), "select records"};
}

Bytes Table::read(std::uint64_t first, std::uint64_t count) const {
  if (count == 0) return {};
  const hdf5::Handle memory = select(first, count);
  Bytes records(count * record_bytes(fields_));
  hdf5::check(H5Dread(dataset_, type_, memory, space_, H5P_DEFAULT, records.data()),
              "read " + name_);
  return records;
}

void Table::write(std::uint64_t first, std::span<const std::uint8_t> records) const {
  if (records.empty()) return;
  const hdf5::Handle memory = select(first, records.size() / record_bytes(fields_));
  hdf5::check(H5Dwrite(dataset_, type_, memory, space_, H5P_DEFAULT, records.data()),
              "write " + name_);
}

std::optional<FileRange> Table::range_in_file(std::uint64_t first, std::uint64_t count) const {
  if (offset_ == HADDR_UNDEF || count == 0) return std::nullopt;
  return FileRange{offset_ + first * record_bytes(fields_), count * record_bytes(fields_)};
}

}  // namespace loopworm
