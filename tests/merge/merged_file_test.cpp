#include "merge/merged_file.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

#include "io/hdf5.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using testing::ThrowsMessage;

class MergedFile : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(folder); }
  void TearDown() override { fs::remove_all(folder); }

  void write() const {
    MergedFileWriter writer(path);
    writer.add_point(built_in_lattice("star"), {{}, {}, {{1, 2}, {}, {3, 4, 5}}, {}});
    writer.commit(results);
  }
  [[nodiscard]] auto file_count() const {
    return std::distance(fs::directory_iterator(folder), {});
  }

  const fs::path folder = fs::path(testing::TempDir()) / ("merged-" + std::to_string(getpid()));
  const fs::path path = folder / "merged.h5";
  const std::vector<Result> results = {
      {{.n = 0.5, .x = 0.518, .L = 8}, "Ql", {}, {}, {}, 0, 0, 0, "partial", {}},
      {{.n = 0.5, .x = 0.518, .L = 8}, "R", 0, {}, {}, 1, 1, 0.5, "few_bins", {}},
      {{"honeycomb", "worm", 1, 0.6, 1024}, "dR_dx", 0.1, 0.2, 3, 1ULL << 60U, 9, 7, "", -0.01},
      {{"square", "directed", 2, 0.4, 8, ModelKind::loop, 0}, "R", 0.1, 0.2, 3, 1, 1, 7, "", {}},
      {{"cubic", "directed", 3, 0.25, 8, ModelKind::spin}, "R", 0.1, 0.2, 3, 1, 1, 7, "", {}, 1.5}};
};

TEST_F(MergedFile, ReadsBackAndPadsTheJackknife) {
  write();
  EXPECT_EQ(read_merged_file(path), results);
  EXPECT_THAT(hdf5::read_doubles(hdf5::open_file(path), "jackknife"),
              ElementsAre(1, 2, IsNan(), IsNan(), IsNan(), IsNan(), 3, 4, 5));
  EXPECT_EQ(file_count(), 1);
}

TEST_F(MergedFile, AnAbandonedMergeLeavesTheOldFileAndNoOther) {
  write();
  MergedFileWriter(path).add_point(built_in_lattice("star"), {{}, {}, {{1}}, {}});
  EXPECT_EQ(read_merged_file(path), results);
  EXPECT_EQ(file_count(), 1);
}

TEST_F(MergedFile, SparesAFileThatAppearsDuringTheMerge) {
  MergedFileWriter writer(path);
  std::ofstream(path) << "thesis";
  EXPECT_THROW(writer.commit(results), InputError);
  EXPECT_EQ(fs::file_size(path), 6U);
}

TEST_F(MergedFile, OfANewerFormatIsNeitherReadNorReplaced) {
  {
    const hdf5::Handle file = hdf5::create_file(path);
    hdf5::write_attribute(file, "format", "loopworm-merged");
    hdf5::write_attribute(file, "format_version", std::int64_t{4});
  }
  const auto names_the_version = ThrowsMessage<InputError>(HasSubstr("format version 4"));
  EXPECT_THAT([&] { read_merged_file(path); }, names_the_version);
  EXPECT_THAT([&] { write(); }, names_the_version);
}

TEST_F(MergedFile, ThatIsMissingOrTruncatedIsBadInput) {
  EXPECT_THROW(read_merged_file(path), InputError);
  write();
  fs::resize_file(path, fs::file_size(path) / 2);
  EXPECT_THROW(read_merged_file(path), InputError);
}

}  // namespace
}  // namespace loopworm
