#include "store/format/segment.hpp"

#include <cstring>

#include "chain/engines.hpp"

namespace loopworm {
namespace {

/// A row is a run of 8-byte words: these, the columns, and the checksum.
enum RowWord : std::uint8_t { index_word, revision_word, cpu_seconds_word, first_column_word };
constexpr std::size_t word_bytes = 8;

template <class Word>
Word word_at(std::span<const std::uint8_t> row, std::size_t position) {
  Word word{};
  std::memcpy(&word, &row[position * word_bytes], word_bytes);
  return word;
}

template <class Word>
void set_word(std::span<std::uint8_t> row, std::size_t position, Word word) {
  static_assert(sizeof word == word_bytes);
  std::memcpy(&row[position * word_bytes], &word, word_bytes);
}

std::span<std::uint8_t> grow(Bytes& bytes, std::size_t added) {
  bytes.resize(bytes.size() + added);
  return std::span(bytes).last(added);
}

}  // namespace

SegmentRecord record_of(const Task& task) {
  const Segment& segment = task.segment;
  const CheckpointAddress source = task.source.value_or(CheckpointAddress{});
  return {.identity = identity_text(task.identity),
          .burn_in = segment.lineage.burn_in,
          .spacing = segment.lineage.spacing,
          .recolor_every = segment.lineage.recolor_every,
          .revisions = segment.lineage.revisions_text(),
          .first_bin = segment.first_bin,
          .end_bin = segment.end_bin,
          .first_row = segment.first_row,
          .first_sample = segment.first_sample,
          .source_part = source.part,
          .source_checkpoint = source.position};
}

std::optional<Task> task_of(const SegmentRecord& record) {
  std::optional<Identity> identity = parse_identity(record.identity);
  Lineage lineage{0, {}, record.burn_in, record.spacing, record.recolor_every};
  if (!identity || !lineage.read_revisions(record.revisions)) return std::nullopt;
  if (record.end_bin <= std::max<std::int64_t>(record.first_bin, 0)) return std::nullopt;
  Task task{
      std::move(*identity),
      {std::move(lineage), record.first_bin, record.end_bin, record.first_row, record.first_sample},
      std::nullopt};
  if (!record.source_part.empty()) task.source = {record.source_part, record.source_checkpoint};
  return task;
}

ColumnSet columns_of(const Replica& replica) {
  return columns_for(measures_of(replica.settings()));
}

Fields row_fields(const ColumnSet& columns) {
  Fields fields = {{"number"}, {"revision"}, {"cpu_seconds", Field::Kind::real}};
  for (std::size_t column = 0; column < column_count; ++column) {
    if (columns[column]) fields.push_back({std::string(column_names[column]), Field::Kind::real});
  }
  fields.push_back({"checksum"});
  return fields;
}

Fields series_fields() {
  Fields fields;
  for (const std::string_view name : series_names) {
    fields.push_back({std::string(name), Field::Kind::real});
  }
  return fields;
}

RowCodec::RowCodec(const Fields& fields, const Identity& identity)
    : seed_(checksum_of_text(identity_text(identity))) {
  static const Fields frame = row_fields({});
  if (fields.size() < frame.size() || fields.back() != frame.back() ||
      !std::equal(frame.begin(), frame.end() - 1, fields.begin()) ||
      record_bytes(fields) != fields.size() * word_bytes) {
    throw hdf5::Error("the dataset bins has unexpected fields");
  }
  for (std::size_t word = first_column_word; word + 1 < fields.size(); ++word) {
    const auto* name = std::find(column_names.begin(), column_names.end(), fields[word].name);
    columns_.push_back(static_cast<std::size_t>(name - column_names.begin()));
  }
}

std::uint64_t RowCodec::checksum(std::span<const std::uint8_t> row,
                                 std::span<const std::uint8_t> series) const {
  const std::uint64_t of_row = checksum_of(row.first(row.size() - word_bytes), seed_);
  return series.empty() ? of_row : checksum_of(series, of_row);
}

void RowCodec::encode(const StoredBin& bin, std::uint32_t revision, const ColumnSet& kept,
                      Bytes& rows, Bytes& series) const {
  const auto row = grow(rows, row_bytes());
  set_word(row, index_word, bin.bin_index);
  set_word(row, revision_word, std::uint64_t{revision});
  set_word(row, cpu_seconds_word, bin.cpu_seconds);
  std::size_t word = first_column_word;
  for (const std::size_t column : columns_) {
    set_word(row, word++, column < column_count && kept[column] ? bin.bin.sums.values[column] : 0);
  }
  const auto samples = grow(series, bin.bin.series.size() * sizeof(SeriesSample));
  if (!samples.empty()) std::memcpy(samples.data(), bin.bin.series.data(), samples.size());
  set_word(row, word, checksum(row, samples));
}

bool RowCodec::is_intact(std::uint64_t bin_index, std::span<const std::uint8_t> row,
                         std::span<const std::uint8_t> series) const {
  return word_at<std::uint64_t>(row, index_word) == bin_index &&
         word_at<std::uint64_t>(row, first_column_word + columns_.size()) == checksum(row, series);
}

StoredBin RowCodec::decode(std::span<const std::uint8_t> row,
                           std::span<const std::uint8_t> series) const {
  StoredBin stored{
      word_at<std::uint64_t>(row, index_word), word_at<double>(row, cpu_seconds_word), {}};
  std::size_t word = first_column_word;
  for (const std::size_t column : columns_) {
    if (column < column_count) stored.bin.sums.values[column] = word_at<double>(row, word);
    ++word;
  }
  stored.bin.series.resize(series.size() / sizeof(SeriesSample));
  if (!series.empty()) std::memcpy(stored.bin.series.data(), series.data(), series.size());
  return stored;
}

}  // namespace loopworm
