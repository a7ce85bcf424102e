#include "store/format/records.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cstring>
#include <type_traits>

namespace loopworm {
namespace {

constexpr std::size_t checksum_bytes = sizeof(std::uint64_t);

Field field_for(const char* name, std::uint64_t /*value*/) { return {name, Field::Kind::count}; }
Field field_for(const char* name, std::int64_t /*value*/) { return {name, Field::Kind::integer}; }
Field field_for(const char* name, double /*value*/) { return {name, Field::Kind::real}; }
Field field_for(const char* name, const std::string& value) {
  return {name, Field::Kind::text, (value.size() / 8 + 1) * 8};
}

template <class Value>
void put_value(std::span<std::uint8_t> place, const Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    std::memcpy(place.data(), value.data(), std::min(value.size(), place.size()));
  } else {
    std::memcpy(place.data(), &value, sizeof value);
  }
}

template <class Value>
void get_value(std::span<const std::uint8_t> place, Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    value.assign(place.begin(), std::find(place.begin(), place.end(), 0));
  } else {
    std::memcpy(&value, place.data(), sizeof value);
  }
}

/// Calls `action(bytes of the field, value of the field)` for each field.
template <class Record, class Byte>
void pair_fields(Record& record, const Fields& fields, std::span<Byte> bytes, const auto& action) {
  auto field = fields.begin();
  record.visit([&](const char* /*name*/, auto& value) {
    action(bytes.first(field->bytes), value);
    bytes = bytes.subspan(field->bytes);
    ++field;
  });
}

template <class Record>
void require_fields(const Table& table) {
  static const Fields expected = fields_of<Record>();
  const auto alike = [](const Field& a, const Field& b) {
    return a.name == b.name && a.kind == b.kind;
  };
  const Fields& found = table.fields();
  if (!std::equal(found.begin(), found.end(), expected.begin(), expected.end(), alike)) {
    throw hdf5::Error("a table has unexpected fields");
  }
}

}  // namespace

std::uint64_t checksum_of(std::span<const std::uint8_t> bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::uint64_t checksum_of_text(std::string_view text) {
  return XXH3_64bits(text.data(), text.size());
}

template <class Record>
Fields fields_of(std::vector<Record> records) {
  Fields fields;
  Record().visit([&](const char* name, auto& value) { fields.push_back(field_for(name, value)); });
  for (Record& record : records) {
    auto field = fields.begin();
    record.visit([&](const char* /*name*/, auto& value) {
      field->bytes = std::max(field->bytes, field_for("", value).bytes);
      ++field;
    });
  }
  fields.push_back({"checksum"});
  return fields;
}

template <class Record>
void write_records(const Table& table, std::uint64_t first, std::vector<Record> records) {
  const std::size_t size = record_bytes(table.fields());
  Bytes bytes(records.size() * size);
  for (std::size_t i = 0; i < records.size(); ++i) {
    const auto place = std::span(bytes).subspan(i * size, size);
    pair_fields(records[i], table.fields(), place,
                [](auto field, const auto& value) { put_value(field, value); });
    put_value(place.last(checksum_bytes),
              checksum_of(place.first(size - checksum_bytes), first + i));
  }
  table.write(first, bytes);
}

template <class Record>
std::vector<Decoded<Record>> read_records(const Table& table, std::uint64_t first,
                                          std::uint64_t count) {
  require_fields<Record>(table);
  const std::size_t size = record_bytes(table.fields());
  const Bytes bytes = table.read(first, count);
  std::vector<Decoded<Record>> records(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto place = std::span(bytes).subspan(i * size, size);
    std::uint64_t checksum = 0;
    get_value(place.last(checksum_bytes), checksum);
    if (checksum == checksum_of(place.first(size - checksum_bytes), first + i)) {
      pair_fields(records[i].record.emplace(), table.fields(), place,
                  [](auto field, auto& value) { get_value(field, value); });
    } else {
      records[i].blank = std::all_of(place.begin(), place.end(), std::logical_not<>());
    }
  }
  return records;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define LOOPWORM_INSTANTIATE_RECORD(Record)                                      \
  template Fields fields_of(std::vector<Record>);                                \
  template void write_records(const Table&, std::uint64_t, std::vector<Record>); \
  template std::vector<Decoded<Record>> read_records(const Table&, std::uint64_t, std::uint64_t)
// NOLINTEND(bugprone-macro-parentheses)

LOOPWORM_INSTANTIATE_RECORD(LatticeRecord);
LOOPWORM_INSTANTIATE_RECORD(PlanRecord);
LOOPWORM_INSTANTIATE_RECORD(SegmentRecord);
LOOPWORM_INSTANTIATE_RECORD(ProgressRecord);
LOOPWORM_INSTANTIATE_RECORD(CheckpointRecord);

}  // namespace loopworm
