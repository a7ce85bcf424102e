#include "store/format/rows.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "store/format/records.hpp"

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

/// Format 1 has zeros where a bin lacks a column. This is what its engines filled; it never
/// changes.
std::vector<std::string> columns_of_format_1(const Identity& identity) {
  const std::string& algorithm = identity.point.algorithm;
  std::vector<std::string> names = {"measurements", "hits", "Nb_origin", "dNb", "dNb2"};
  if (identity.point.n == 0) {
    unite_names(names, {"dNb3", "rooted", "last_Nb"});
    if (algorithm == "worm") names.emplace_back("returns");
    return names;
  }
  if (algorithm != "cluster") {
    unite_names(names, {"Nl", "Nl_sq", "L1", "L1_sq", "L2", "L2_sq", "W", "W_sq", "W_dNb", "L1_dNb",
                        "L1_sq_dNb", "last_Nb", "last_L1", "last_W"});
  }
  if (algorithm == "worm" || algorithm == "colored") unite_names(names, {"T", "T_sq"});
  if (algorithm == "directed" || algorithm == "cluster" || identity.lemma) {
    unite_names(names, {"chi", "chi_sq"});
  }
  if (identity.lemma)
    unite_names(names, {"chi_face", "chi_face_sq", "chi_corner", "chi_corner_sq"});
  return names;
}

}  // namespace

Fields row_fields(const std::vector<std::string>& columns) {
  Fields fields = {{"number"}, {"revision"}, {"cpu_seconds", Field::Kind::real}};
  for (const std::string& name : columns) fields.push_back({name, Field::Kind::real});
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

RowCodec::RowCodec(const Fields& fields, const Identity& identity, std::int64_t format)
    : seed_(checksum_of_text(identity_text(identity))), marks_absence_(format > 1) {
  static const Fields frame = row_fields({});
  if (fields.size() < frame.size() || fields.back() != frame.back() ||
      !std::equal(frame.begin(), frame.end() - 1, fields.begin()) ||
      record_bytes(fields) != fields.size() * word_bytes) {
    throw hdf5::Error("the dataset bins has unexpected fields");
  }
  for (std::size_t word = first_column_word; word + 1 < fields.size(); ++word) {
    names_.push_back(fields[word].name);
  }
  if (!marks_absence_) learn_format_1(identity);
}

void RowCodec::learn_format_1(const Identity& identity) {
  layout_ = std::make_shared<const Layout>(columns_of_format_1(identity));
  for (const std::string& name : layout_->names()) {
    const auto place = std::ranges::find(names_, name == "returns" ? "rooted" : name);
    if (place == names_.end()) throw hdf5::Error("the dataset bins lacks the field " + name);
    places_.push_back(static_cast<std::size_t>(place - names_.begin()));
  }
}

void RowCodec::learn_layout(std::span<const std::uint8_t> row) const {
  std::vector<std::size_t> places;
  places.reserve(names_.size());
  for (std::size_t place = 0; place < names_.size(); ++place) {
    if (!std::isnan(word_at<double>(row, first_column_word + place))) places.push_back(place);
  }
  if (layout_ && places == places_) return;
  std::vector<std::string> held;
  held.reserve(places.size());
  for (const std::size_t place : places) held.push_back(names_[place]);
  layout_ = std::make_shared<const Layout>(std::move(held));
  places_ = std::move(places);
}

std::uint64_t RowCodec::checksum(std::span<const std::uint8_t> row,
                                 std::span<const std::uint8_t> series) const {
  const std::uint64_t of_row = checksum_of(row.first(row.size() - word_bytes), seed_);
  return series.empty() ? of_row : checksum_of(series, of_row);
}

void RowCodec::encode(const StoredBin& bin, std::uint32_t revision, Bytes& rows,
                      Bytes& series) const {
  const auto row = grow(rows, row_bytes());
  set_word(row, index_word, bin.bin_index);
  set_word(row, revision_word, std::uint64_t{revision});
  set_word(row, cpu_seconds_word, bin.cpu_seconds);
  const Sums& sums = bin.bin.sums;
  if (sums.layout != layout_) {
    layout_ = sums.layout;
    places_.clear();
    for (const std::string& name : layout_->names()) {
      places_.push_back(static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin()));
      if (places_.back() == names_.size()) throw std::logic_error("the part has no column " + name);
    }
  }
  for (std::size_t place = 0; place < names_.size(); ++place) {
    set_word(row, first_column_word + place, std::numeric_limits<double>::quiet_NaN());
  }
  for (std::size_t column = 0; column < places_.size(); ++column) {
    set_word(row, first_column_word + places_[column], sums.values[column]);
  }
  const auto samples = grow(series, bin.bin.series.size() * sizeof(SeriesSample));
  if (!samples.empty()) std::memcpy(samples.data(), bin.bin.series.data(), samples.size());
  set_word(row, first_column_word + names_.size(), checksum(row, samples));
}

bool RowCodec::is_intact(std::uint64_t bin_index, std::span<const std::uint8_t> row,
                         std::span<const std::uint8_t> series) const {
  return word_at<std::uint64_t>(row, index_word) == bin_index &&
         word_at<std::uint64_t>(row, first_column_word + names_.size()) == checksum(row, series);
}

StoredBin RowCodec::decode(std::span<const std::uint8_t> row,
                           std::span<const std::uint8_t> series) const {
  if (marks_absence_) learn_layout(row);
  StoredBin stored{word_at<std::uint64_t>(row, index_word),
                   word_at<double>(row, cpu_seconds_word),
                   {Sums(layout_), {}}};
  for (std::size_t column = 0; column < places_.size(); ++column) {
    stored.bin.sums.values[column] = word_at<double>(row, first_column_word + places_[column]);
  }
  stored.bin.series.resize(series.size() / sizeof(SeriesSample));
  if (!series.empty()) std::memcpy(stored.bin.series.data(), series.data(), series.size());
  return stored;
}

}  // namespace loopworm
