#include <gtest/gtest.h>

#include "io/hdf5.hpp"
#include "store/format/lineage.hpp"
#include "store/size.hpp"

namespace loopworm {
namespace {

TEST(StoredText, AnIdentityReadsBack) {
  const Identity plain{2012, {"hydrogen-peroxide", "directed", 1, 0.5180815, 8}, 1000, 7, {}, {},
                       {}};
  const Identity full{
      ~0ULL, {"honeycomb", "worm", 1e-30, 123456.789012, 1024}, 1, 0, 0, 2, 3, true, true, true};
  EXPECT_EQ(parse_identity(identity_text(plain)), plain);
  EXPECT_EQ(parse_identity(identity_text(full)), full);
  for (const char* ending :
       {" colour=red", " L=8x", " x=nan", " samples_per_bin=0", " lemma", " lattice=graph:0"}) {
    EXPECT_EQ(parse_identity(identity_text(plain) + ending), std::nullopt) << ending;
  }
}

TEST(StoredText, RevisionsReadBack) {
  const Lineage lineage = Lineage{1, {}}.continued(-2, 2).continued(9, 2).continued(40, 1);
  EXPECT_EQ(lineage.revisions_text(), "1 -2:2 40:1");
  Lineage read;
  ASSERT_TRUE(read.read_revisions("1 -2:2 40:1"));
  EXPECT_EQ(read, lineage);
  EXPECT_FALSE(read.read_revisions("1 40"));
}

TEST(StoredText, AttributesAreValidUtf8) {
  EXPECT_EQ(hdf5::valid_utf8("é ≥ 𝜏\n"), "é ≥ 𝜏\n");
  EXPECT_EQ(hdf5::valid_utf8(std::string_view("a\0b\xE9", 4)), "a\uFFFDb\uFFFD");
  EXPECT_EQ(hdf5::valid_utf8("\xED\xA0\x80"), "\uFFFD\uFFFD\uFFFD");
}

TEST(StoredText, SizesHaveThreeDigits) {
  EXPECT_EQ(format_bytes(999), "999 B");
  EXPECT_EQ(format_bytes(999'600), "1 MB");
  EXPECT_EQ(format_bytes(12'340'000'000), "12.3 GB");
  EXPECT_EQ(format_bytes(~0ULL), "18.4 EB");
}

}  // namespace
}  // namespace loopworm
