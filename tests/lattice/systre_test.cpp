// Systre's formats as other programs and people write them.
#include <gmock/gmock.h>

#include <string>

#include "lattice/built_in.hpp"
#include "lattice_files/lattice_file.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

const std::string banner_archive =
    "Made by CrystalNets.jl v1.1.0\n\nkey\t3 1 1 -1 0 0 1 1 0 -1 0 1 1 0 0 -1\nid\tpcu\n\n"
    "key\t2 1 1 -1 0 1 1 0 -1\nid\tsql\n\n";

TEST(Systre, ReadsArchivesWithABannerAndWithoutEnds) {
  EXPECT_EQ(read_lattice_bytes(banner_archive, "f", "pcu"), built_in_lattice("cubic"));
  EXPECT_EQ(read_lattice_bytes(banner_archive, "f", "sql"), built_in_lattice("square"));
  const std::string name_first =
      "My nets\nid a\nkey 2 1 1 1 0 1 1 0 1\nref none\nid b\nkey 2 1 1 1 0 1 1 0 1 1 1 1 -1";
  EXPECT_EQ(read_lattice_bytes(name_first, "f", "b"), built_in_lattice("triangular"));
}

TEST(Systre, AnArchiveWithoutEndsThatIsCutShortIsRefused) {
  const auto read = [] {
    read_lattice_bytes(banner_archive + "key\t2 1 1 -1 0 1 1 0 -1", "f", "pcu");
  };
  EXPECT_THAT(read,
              testing::ThrowsMessage<InputError>(testing::StartsWith("f:9: what begins here")));
}

TEST(Systre, AnUnknownKeywordIsNoEdgeAndGetsARemark) {
  const std::string edges = "1 1 1 0\n1 1 0 1\n";
  for (const std::string& body :
       {"GROUP P1\n" + edges, "COMMENT drawn by me in 2004\nEDGES\n" + edges,
        "NODE 1 4 0 0\nEDGES\n" + edges, "NODES\n1 4 0 0\nEDGES\n" + edges, "CELL 1 1 90\n" + edges,
        "WEIGHT 1 0 0\n" + edges, "REF Wells 1977 12\n" + edges,
        std::string("CS 4 8 12 16 20\nA A 1 0\nA A 0 1\n")}) {
    LatticeRemarks remarks;
    EXPECT_EQ(read_lattice_bytes("PERIODIC_GRAPH\n" + body + "END", "f", "", &remarks),
              built_in_lattice("square"))
        << body;
    EXPECT_THAT(remarks, testing::ElementsAre(testing::StartsWith(
                             "f:2: the keyword `" + body.substr(0, body.find_first_of(" \n")))));
  }
}

TEST(Systre, AWordThatLabelsASiteIsNoKeyword) {
  for (const char* edges : {"Si O 0 0\nSi O 1 0\nSi O 0 1\n", "Si 1 0 0\nSi 1 1 0\n1 Si 0 1\n",
                            "Si 1 0 0\nSi 1 1 0\nSi 1 0 1\n"}) {
    LatticeRemarks remarks;
    const UnitCell cell =
        read_lattice_bytes(std::string("PERIODIC_GRAPH\n") + edges + "END", "f", "", &remarks);
    EXPECT_TRUE(cell.is_trivalent()) << edges;
    EXPECT_THAT(remarks, testing::IsEmpty());
  }
}

TEST(Systre, AMistypedHeadingIsNamedAsTheCause) {
  const auto read = [] { read_lattice_bytes("PERIODIC_GRAPH\nEGDES\n1 1 1 0\n1 1 0 1\nEND", "f"); };
  EXPECT_THAT(read, testing::ThrowsMessage<InputError>(
                        testing::ContainsRegex("no edges.*line 2 the keyword `EGDES`.*2 lines")));
}

}  // namespace
}  // namespace loopworm
