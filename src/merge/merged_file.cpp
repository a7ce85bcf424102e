#include "merge/merged_file.hpp"

#include <fcntl.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <system_error>

#include "campaign/plain_model.hpp"
#include "chain/engines.hpp"
#include "io/descriptor.hpp"
#include "io/hdf5.hpp"
#include "loopworm/error.hpp"
#include "merge/self_description.hpp"
#include "merge/stored_columns.hpp"
#include "store/directory.hpp"
#include "store/format/descriptions.hpp"
#include "text/text.hpp"
#include "version.hpp"

namespace loopworm {
namespace {

constexpr std::string_view merged_format = "loopworm-merged";
/// A reader of format 2 would take every row for the plain loop model, so a file that has other
/// points declares format 3.
constexpr std::int64_t merged_format_version = 3;
constexpr std::int64_t plain_merged_format_version = 2;
constexpr double empty_number = std::numeric_limits<double>::quiet_NaN();

/// Empty for anything but a merged file. Throws UnreadableFile if it cannot be told.
std::optional<std::int64_t> merged_version_of(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return std::nullopt;
  try {
    const hdf5::Handle file = hdf5::open_file(path);
    if (hdf5::read_text_attribute(file, "format") != merged_format) return std::nullopt;
    return hdf5::read_integer_attribute(file, "format_version");
  } catch (const hdf5::Error& error) {
    if (error.error_number != 0) throw UnreadableFile(path, error.error_number);
    return std::nullopt;
  }
}

void refuse_newer_merged_file(const std::filesystem::path& path, std::int64_t version) {
  if (version <= merged_format_version) return;
  throw InputError(
      fmt::format("{} is a merged file of format version {}, and this loopworm reads only up to "
                  "version {}. Use a "
                  "newer loopworm, or another file.",
                  shown(path), version, merged_format_version));
}

void check_replaceable(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::exists(std::filesystem::symlink_status(path, ignored))) return;
  const std::optional<std::int64_t> version = merged_version_of(path);
  if (!version) {
    throw InputError(fmt::format(
        "{} exists and is not a merged file, so it is left alone. Name a new file with -o.",
        shown(path)));
  }
  refuse_newer_merged_file(path, *version);
}

/// Starts empty, and grows in both directions as points arrive.
hdf5::Handle create_matrix(hid_t file, const std::string& name) {
  const std::string action = "create the dataset " + name;
  constexpr std::array<hsize_t, 2> empty = {0, 0};
  constexpr std::array<hsize_t, 2> largest = {H5S_UNLIMITED, H5S_UNLIMITED};
  constexpr std::array<hsize_t, 2> chunk = {32, 32};
  const hdf5::Handle space(H5Screate_simple(2, empty.data(), largest.data()), action);
  const hdf5::Handle creation(H5Pcreate(H5P_DATASET_CREATE), action);
  hdf5::check(H5Pset_chunk(creation, 2, chunk.data()), action);
  hdf5::check(H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &empty_number), action);
  hdf5::check(H5Pset_obj_track_times(creation, false), action);
  return {
      H5Dcreate2(file, name.c_str(), H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, creation, H5P_DEFAULT),
      action};
}

void append_row(hid_t dataset, const std::vector<double>& row) {
  constexpr std::string_view action = "write a row of numbers";
  std::vector<hsize_t> shape = hdf5::shape_of(dataset);
  const std::array<hsize_t, 2> start = {shape[0], 0};
  const std::array<hsize_t, 2> count = {1, row.size()};
  shape = {shape[0] + 1, std::max(shape[1], count[1])};
  hdf5::check(H5Dset_extent(dataset, shape.data()), action);
  if (row.empty()) return;
  const hdf5::Handle source(H5Screate_simple(2, count.data(), nullptr), action);
  const hdf5::Handle target(H5Dget_space(dataset), action);
  hdf5::check(
      H5Sselect_hyperslab(target, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr),
      action);
  hdf5::check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, source, target, H5P_DEFAULT, row.data()),
              action);
}

void write_series(hid_t group, const Replica& replica, std::span<const SeriesSample> samples) {
  const ChainPoint& point = replica.identity.point;
  write_point_attributes(group, point);
  hdf5::write_attribute(group, "spacing", static_cast<std::int64_t>(replica.spacing));
  hdf5::write_attribute(group, "recolor_every", static_cast<std::int64_t>(replica.recolor_every));
  hdf5::write_attribute(group, "update_unit", update_unit(point));
  hdf5::write_attribute(group, "identity", identity_text(replica.identity));

  std::vector<double> values(samples.size());
  for (std::size_t k = 0; k < series_names.size(); ++k) {
    if (samples.empty() || std::isnan(samples.front()[k])) continue;
    for (std::size_t i = 0; i < samples.size(); ++i) values[i] = samples[i][k];
    hdf5::write_dataset(group, std::string(series_names[k]), values);
  }
}

}  // namespace

struct MergedFileWriter::State {
  std::filesystem::path path;
  std::filesystem::path temporary;
  hdf5::Handle file;
  hdf5::Handle series;
  hdf5::Handle jackknife;
  hdf5::Handle covariance;
  std::vector<double> covariance_dof;
  std::vector<UnitCell> lattices;
  std::map<std::string, Observable> observables;
  std::size_t series_count = 0;

  ~State() {
    std::error_code ignored;
    std::filesystem::remove(temporary, ignored);
  }

  /// Runs a step of the writing, and names the file if it fails.
  template <class Step>
  void attempt(const Step& step) const {
    try {
      step();
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "{} was not written: {}. The stores are untouched; free some space or name another file "
          "with -o.",
          shown(path), printable(error.what())));
    }
  }
};

MergedFileWriter::MergedFileWriter(const std::filesystem::path& path)
    : state_(std::make_unique<State>()) {
  check_replaceable(path);
  State& state = *state_;
  std::error_code failure;
  // A link is followed, not replaced.
  state.path = std::filesystem::weakly_canonical(std::filesystem::absolute(path, failure), failure);
  const std::filesystem::path temporary =
      state.path.parent_path() / fmt::format("merged-{:08x}.tmp", std::random_device()());
  if (!failure && !state.path.has_filename()) failure = make_error_code(std::errc::is_a_directory);
  if (!failure) {
    const Descriptor created(
        ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!created.is_open()) failure.assign(errno, std::generic_category());
  }
  if (failure) {
    throw InputError(
        fmt::format("cannot write {}: {}. Name a file in a writable directory with -o.",
                    shown(path), failure.message()));
  }
  state.temporary = temporary;
  state.attempt([&] {
    state.file = hdf5::create_file(temporary);
    hdf5::write_attribute(state.file, "format", merged_format);
    hdf5::write_attribute(state.file, "program_version", program_version());
    hdf5::write_attribute(state.file, "commit", program_commit());
    state.series = hdf5::create_group(state.file, "series");
    state.jackknife = create_matrix(state.file, "jackknife");
    state.covariance = create_matrix(state.file, "covariance");
  });
}

MergedFileWriter::~MergedFileWriter() = default;

void MergedFileWriter::add_point(const UnitCell& lattice, const MergedPoint& point) {
  State& state = *state_;
  if (state.lattices.empty() || state.lattices.back() != lattice) state.lattices.push_back(lattice);
  for (const Observable& observable : point.observables) {
    state.observables.try_emplace(observable.name, observable);
  }
  state.covariance_dof.insert(state.covariance_dof.end(), point.results.size(),
                              point.covariance_dof);
  state.attempt([&] {
    for (const std::vector<double>& row : point.jackknife) append_row(state.jackknife, row);
    for (const std::vector<double>& row : point.covariance) append_row(state.covariance, row);
  });
}

void MergedFileWriter::add_series(const Replica& replica, std::span<const SeriesSample> samples) {
  state_->attempt([&] {
    write_series(hdf5::create_group(state_->series, std::to_string(state_->series_count++)),
                 replica, samples);
  });
}

void MergedFileWriter::commit(std::span<const Result> results) {
  State& state = *state_;
  state.attempt([&] {
    const bool is_plain =
        std::ranges::all_of(state.lattices, is_plain_lattice) &&
        std::ranges::all_of(results, [](const Result& row) { return is_plain_model(row.point); });
    hdf5::write_attribute(state.file, "format_version",
                          is_plain ? plain_merged_format_version : merged_format_version);
    write_result_columns(state.file, results);
    hdf5::write_dataset(state.file, "covariance_dof", state.covariance_dof);
    std::vector<Observable> observables;
    for (const auto& [name, observable] : state.observables) observables.push_back(observable);
    describe_observables(state.file, observables);
    describe_lattices(state.file, state.lattices);
    describe_flags(state.file);
    state.covariance.close();
    state.jackknife.close();
    state.series.close();
    state.file.close();
    sync_to_disk(state.temporary);
    check_replaceable(state.path);  // A long merge leaves time for something else to appear.
    std::filesystem::rename(state.temporary, state.path);
    sync_to_disk(state.path.parent_path());
  });
}

std::vector<Result> read_merged_file(const std::filesystem::path& path) {
  const std::optional<std::int64_t> version = merged_version_of(path);
  if (!version) {
    throw InputError(
        fmt::format("{} is no readable merged file. `loopworm merge -o` writes one.", shown(path)));
  }
  refuse_newer_merged_file(path, *version);
  try {
    return read_result_columns(hdf5::open_file(path), *version > plain_merged_format_version);
  } catch (const hdf5::Error& error) {
    throw InputError(fmt::format("{} is damaged: {}. Merge the stores again.", shown(path),
                                 printable(error.what())));
  }
}

}  // namespace loopworm
