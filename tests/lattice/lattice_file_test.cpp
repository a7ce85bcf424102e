#include "lattice_files/lattice_file.hpp"

#include <gmock/gmock.h>

#include "lattice/built_in.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

const std::string hex_edges = "edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]\n";
const std::string hex_block = "PERIODIC_GRAPH\nID hex\nEDGES\n1 2 0 0\n1 2 1 0\n1 2 0 1\nEND\n";
const std::string hex_entry = "key 2 1 2 0 0 1 2 1 0 1 2 0 1\nversion 1.0\nid hex\nref\nend\n";
const std::string square_block = "PERIODIC_GRAPH\nID square\n1 1 1 0\n1 1 0 1\nEND\n";
const std::string crystal_block = "CRYSTAL\nNAME hex\nGROUP p6mm\nNODE 1 3 0.333 0.667\nEND\n";

UnitCell hex_cell() { return UnitCell({"", 2, {{0, 1}, {0, 1, {1, 0}}, {0, 1, {0, 1}}}}); }

std::string lattice_refusal(std::string_view text, std::string_view entry = {}) {
  try {
    return "accepted as " + read_lattice_bytes(text, "f", entry).name();
  } catch (const InputError& error) {
    return error.what();
  }
}

/// One edge on each line, from line 2.
std::string edge_lines(const std::vector<std::string>& edges) {
  std::string text = "edges = [\n";
  for (const std::string& edge : edges) text += "[" + edge + "],\n";
  return text + "]\n";
}

TEST(LatticeFile, EveryWayToWriteTheHoneycombGivesOneGraph) {
  for (const std::string& text : std::vector<std::string>{
           hex_edges, "edges=[[1,0,[0,-1]],[1,0,[0,0]],[0,1,[+1,0.0]],]",
           "# hex\n\"Edges\"\t= [ # all\n [0, 1, [0, 0]], # one\n[0,1,[1,0]],\n[0,1,[0,1]]\n] #",
           "```toml\n" + hex_edges + "```\n",
           "name = “hex”\nedges = [[0, 1, [0, 0]],\u00a0[1, 0, [−1, 0]], [1, 0, [0, –1]]]",
           edge_lines({"0, 1, [0, 0]", "0, 1, [1, 0]", "0, 1, [0, 1]", "1, 0, [0, 0]",
                       "1, 0, [-1, 0]", "1, 0, [0, -1]"}),
           hex_block,
           "periodic_graph # hex\n\tedge A B 0 0\n bond B A -1 0\n \"A\" \"B\" 0 1# last\nend",
           "PERIODIC_GRAPH\n10 9 0 0\n9 10 1 0\n9 10 0 1\nEND", hex_block + crystal_block,
           hex_entry}) {
    EXPECT_EQ(read_lattice_bytes(text, "f").id(), hex_cell().id()) << text;
  }
}

TEST(LatticeFile, AnEntryIsPickedAmongNetsOfAnyKind) {
  for (const std::string& text :
       {square_block + crystal_block + hex_block, "key 1 1 1 1\nid chain\nend\n\n" + hex_entry}) {
    EXPECT_EQ(read_lattice_bytes(text, "f", "hex").id(), hex_cell().id());
    EXPECT_EQ(read_lattice_bytes(text, "f", "HEX").name(), "hex");
  }
}

TEST(LatticeFile, NamesComeFromTheFileAndStayText) {
  const auto name_of = [](const std::string& line, std::string_view file = "f") {
    const UnitCell cell = read_lattice_bytes(line + "\n" + hex_edges, file);
    EXPECT_EQ(read_lattice_bytes(lattice_toml(cell), "other").name(), cell.name());
    return cell.name();
  };
  EXPECT_EQ(name_of("", "nets/4.8.8.toml"), "4.8.8");
  EXPECT_EQ(name_of("name = ''", "a\x1b\xff.toml"), "a\\x1b\\xff");
  EXPECT_EQ(name_of("", "a" + std::string(98, 'b') + "é.toml"), "a" + std::string(98, 'b'));
  EXPECT_EQ(name_of("name = hex two # bare"), "hex two");
  EXPECT_EQ(name_of(R"(name = """a"ÿ\U0001F600""")"), "a\"ÿ\U0001F600");
  const std::string longest = std::string(max_lattice_name_bytes, 'a') + "@0123abcd";
  EXPECT_EQ(name_of("name = " + longest), longest);
  EXPECT_EQ(name_of("name = “hex”"), "hex");
  EXPECT_EQ(name_of("name = \"“a” – #é\""), "“a” – #é");
  EXPECT_EQ(name_of(R"(name = "\"\\\u00e9\n\u001b[2J\u202e")"), "\"\\é\\n\\x1b[2J\\xe2\\x80\\xae");
  EXPECT_EQ(name_of(R"(name = '''a'\b''')"), "a'\\b");
}

TEST(LatticeFile, BuiltInLatticesReadBackWithTheirPictures) {
  for (const UnitCell& cell : built_in_lattices()) {
    const UnitCell copy = read_lattice_bytes(lattice_toml(cell), "f");
    EXPECT_EQ(copy.id() == cell.id(), !cell.is_classic());
    EXPECT_EQ(copy.description().edges, cell.description().edges);
    EXPECT_EQ(copy.description().vectors, cell.description().vectors);
    EXPECT_EQ(copy.description().sites, cell.description().sites);
  }
}

TEST(LatticeFile, CouplingsAndTheUnitReadBackToTheBit) {
  const UnitCell cell = read_lattice_bytes(
      "unit = 'MEV'\nedges = [[0, 0, [1, 0]], [0, 0, [0, -1], −6.0000000000000009e-21]]", "f");
  EXPECT_EQ(cell.description().unit, "meV");
  EXPECT_THAT(
      cell.description().edges,
      testing::ElementsAre(Edge{0, 0, {-1, 0}, 1}, Edge{0, 0, {0, -1}, -6.0000000000000009e-21}));
  EXPECT_EQ(read_lattice_bytes(lattice_toml(cell), "f"), cell);
}

LatticeRemarks remarks_on(const std::string& text) {
  LatticeRemarks remarks;
  read_lattice_bytes(text, "f", "", &remarks);
  return remarks;
}

TEST(LatticeFile, AMistypedOffsetAndAZeroCouplingGetRemarks) {
  for (const UnitCell& cell : built_in_lattices()) {
    EXPECT_THAT(remarks_on(lattice_toml(cell)), testing::IsEmpty()) << cell.name();
  }
  std::string text = lattice_toml(built_in_lattice("square-octagon"));
  text.replace(text.find("[1, 2, [0, 0]]"), 14, "[1, 2, [0, 1]]");
  EXPECT_THAT(
      remarks_on(text),
      testing::ElementsAre(
          testing::ContainsRegex("^f:6: .* site 1 to site 2 at .0, 1. is 1.85 times as long"),
          testing::HasSubstr("Add the edge from site 1 to site 2 at (0, 0),")));
  // Without positions no length is odd, and a second shell is told by its J.
  EXPECT_THAT(remarks_on(text.substr(0, text.find("vectors"))), testing::IsEmpty());
  const auto with_diagonal = [](const std::string& coupling) {
    return edge_lines({"0, 0, [1, 0]", "0, 0, [0, 1]", "0, 0, [1, 1], " + coupling}) +
           "vectors = [[1, 0], [0, 1]]";
  };
  EXPECT_THAT(remarks_on(with_diagonal("0.5")), testing::IsEmpty());
  EXPECT_THAT(remarks_on(with_diagonal("0")),
              testing::ElementsAre(testing::StartsWith("f:4: an edge has J = 0")));
}

TEST(LatticeFile, AForgottenBondGetsARemarkUnlessItsJIsGivenAsZero) {
  CellDescription bcc = built_in_lattice("bcc").description();
  bcc.edges.pop_back();
  std::string text = lattice_toml(UnitCell(bcc));
  EXPECT_THAT(remarks_on(text), testing::ElementsAre(testing::HasSubstr(
                                    "8 pairs of sites lie 1 apart, but only 7 have an edge. Add "
                                    "the edge from site 0 to site 1 at (0, 0, 0),")));
  text.insert(text.find("  [0, 1,"), "[1, 0, [0, 0, 0], 0],");
  EXPECT_THAT(remarks_on(text), testing::ElementsAre(testing::HasSubstr("has J = 0")));
}

struct WrongFile {
  std::string text;
  std::string message;
  std::string entry = {};
};

void expect_refusals(const std::vector<WrongFile>& files) {
  for (const auto& [text, message, entry] : files) {
    EXPECT_THAT(lattice_refusal(text, entry), testing::StartsWith(message)) << text.substr(0, 200);
  }
}

TEST(LatticeFile, WrongGraphsGiveTheLineAndTheCause) {
  const std::string a = "0, 1, [0, 0]";
  const std::string b = "0, 1, [1, 0]";
  const std::string c = "0, 1, [0, 1]";
  expect_refusals({
      {edge_lines({a, b, "0, 0, [0, 0]"}), "f:4: an edge joins site 0 to itself"},
      {edge_lines({a, b, b}), "f:4: the edge from site 0 to site 1 at (1, 0) is listed twice"},
      {edge_lines({a, b, "1, 0, [-1, 0]", c}),
       "f:4: the edge from site 1 to site 0 at (-1, 0) is listed from both ends"},
      {edge_lines({a, b, c, "1, 0, [0, 0]", "1, 0, [0, -1]"}),
       "f:3: the edge from site 0 to site 1 at (1, 0) is listed from one end"},
      {edge_lines({"1, 2, [0, 0]", "1, 2, [1, 0]", "1, 2, [0, 1]"}), "f:2: site 0 has no edges"},
      {edge_lines({a, b, c, "2, 3, [0, 0]", "2, 3, [1, 0]", "2, 3, [0, 1]"}),
       "f:5: the graph falls apart: no path leads from site 0 to site 2"},
      {edge_lines({a, b, "0, 1, [2, 0]"}), "f:1: the graph falls apart: no connected piece"},
      {edge_lines({a, "0, 1, [1, 1]", "0, 1, [1, -1]"}), "f:1: the graph falls apart into 2"},
      {edge_lines({"0, 1, [0, 0, 0]", "0, 1, [1, 0, 0]", "0, 1, [0, 1, 0]"}),
       "f:1: the graph falls apart: no connected piece extends in all 3"},
      {edge_lines({a, b, "0, -1, [0, 1]"}), "f:4: a site's number is negative"},
      {edge_lines({a, b, "0, 32768, [0, 1]"}), "f:4: site 32768 is beyond the limit of 32768"},
      {edge_lines({a, b, "0, 1, [-65, 1]"}), "f:4: an offset is beyond the limit of 64"},
      {edge_lines({a, b, "0, 1, [4294967296, 1]"}), "f:4: `4294967296` is beyond the limit"},
      {edge_lines({a, b, "0, 1, [0.5, 1]"}), "f:4: an offset must be a whole number, not `0.5`"},
      {edge_lines({a, b, "0, 1, [0, 1, 0]"}), "f:4: this edge's offset has 3 numbers, but"},
      {edge_lines({"0, 1, [0]"}), "f:2: this edge's offset has 1 number."},
      {edge_lines({a, "0, 1"}), "f:3: `edges` is a list of edges such as"},
      {edge_lines({}), "f:1: there are no edges"},
      {edge_lines({a, b, c + ", nan"}), "f:4: `nan` as a coupling is no finite number"},
      {edge_lines({a, b, c + ", 1e-300"}),
       "f:4: the edge from site 0 to site 1 at (0, 1) has J = "},
      {edge_lines({a, b, c + ", 0,4"}), "f:4: `edges` is a list of edges such as"},
      {edge_lines({a, b, c + ", [1, 1, 2]"}), "f:4: `edges` is a list of edges such as"},
      {edge_lines({a + ", 2", "1, 0, [0, 0], 2.01"}),
       "f:3: the edge from site 1 to site 0 at (0, 0) has J = 2.01, but J = 2 from"},
      {edge_lines({a, b, "0, 0, [1, 0], -0.1", c}), "f:4: the couplings are frustrated"},
  });
}

TEST(LatticeFile, WrongTomlGivesTheLineAndTheCause) {
  expect_refusals({
      {" \n", "f: the file is empty"},
      {"\x89HDF\r\n\x1a\n", "f: this is a binary file"},
      {"\x1f\x8b\x08" + std::string(5, '\0'), "f: this file is compressed"},
      {std::string(max_lattice_file_bytes + 1, '#'), "f: the file is larger than the limit of 32"},
      {"name = 'a'", "f:1: `edges` is missing"},
      {"\nedge = []", "f:2: unknown key `edge` in a lattice file. Did you mean `edges`?"},
      {hex_edges + hex_edges, "f:2: `edges` is also set on line 1"},
      {"[lattice]\n" + hex_edges, "f:1: expected key = value"},
      {"edges = [[0, 1, [0, 0]]\n[0, 1, [1, 0]]]", "f:2: a comma or a ] is missing"},
      {"edges = [\n[0, 1, [0, 0]],\nname = 'a'", "f:1: a [ is not closed"},
      {"edges = [[0, 1, [0, 0]]]]", "f:1: `]` follows a complete value"},
      {"edges = " + std::string(100'000, '['), "f:1: the lists nest too deeply"},
      {"edges =\n", "f:1: a value is missing"},
      {hex_edges + "name = \"a", "f:2: the closing \" is missing"},
      {hex_edges + "name = \"a\\q\"", "f:2: `\"a\\q\"` is no TOML string"},
      {hex_edges + R"(name = "\ud800")", R"(f:2: `"\ud800"` is no TOML string)"},
      {hex_edges + R"(name = "\u00e")", R"(f:2: `"\u00e"` is no TOML string)"},
      {hex_edges + "name = " + std::string(101, 'a'), "f:2: the name is longer than the limit"},
      {hex_edges + "vectors = [[1, 0]]", "f:2: `vectors` has 1 row, but needs"},
      {hex_edges + "vectors = [[1, 2], [2, 4]]", "f:2: the vectors span a flat cell"},
      {hex_edges + "vectors = [[1, 0],\n[0,5, 0,866]]", "f:3: `vectors` is a list of rows"},
      {hex_edges + "sites = [[0, 0], [nan, 0]]", "f:2: `nan` in `sites` is no finite number"},
      {hex_edges + "sites = [[0, 0], [1e31, 0]]", "f:2: a row of `sites` needs 2 finite numbers"},
      {hex_edges + "sites = [[0, 0]]", "f:2: `sites` has 1 row, but needs"},
      {hex_edges + "unit = 'Ry'", "f:2: unknown unit `Ry`. Use K, meV, eV, mRy or J"},
      {hex_edges + "aspect = [2, 1]", "f:2: `aspect` is a key of the campaign"},
      {hex_edges, "f: a file in TOML holds one lattice", "hex"},
  });
}

TEST(LatticeFile, WrongSystreFilesGiveTheLineAndTheCause) {
  std::string many = "PERIODIC_GRAPH\n";
  for (int site = 1; site <= max_cell_sites; ++site) many += "0 " + std::to_string(site) + " 0 0\n";
  expect_refusals({
      {"\n" + crystal_block + crystal_block, "f:2: a CRYSTAL block needs space groups"},
      {square_block + crystal_block, "f:6: a CRYSTAL block needs space groups", "hex"},
      {hex_block + square_block, "f: the file holds 2 nets. Pick one by its name, as in 'f#hex'"},
      {hex_block, "f: the file has no entry `hey`. Did you mean `hex`?", "hey"},
      {hex_entry + hex_block, "f:7: `hex` also names the net on line 3", "hex"},
      {"PERIODIC_GRAPH\n1 2 0 0\n" + hex_block, "f:1: what begins here has no END"},
      {hex_entry + "key 2 1 2 0 0", "f:6: what begins here has no END", "hex"},
      {hex_block + "1 2 1 1\n", "f:8: expected PERIODIC_GRAPH"},
      {"PERIODIC_GRAPH\n1 2\nEND", "f:2: expected ID, EDGES, END or an edge"},
      {"PERIODIC_GRAPH\nEND", "f:1: there are no edges"},
      {many + "END", "f:32769: the cell has 32769 sites, beyond the limit of 32768"},
      {"key 4 1 2 0 0 0 0\nend", "f:1: a lattice has 2 or 3 dimensions, not 4"},
      {"key 2 1 2 0 0 1 2 1\nend", "f:1: the key has 7 numbers after the dimension"},
      {"key 2 1 2 0 0\n" + hex_entry, "f:2: the entry has a second key"},
      {"id bare\nend\n" + hex_entry, "f:1: neither PERIODIC_GRAPH nor", "bare"},
  });
}

}  // namespace
}  // namespace loopworm
