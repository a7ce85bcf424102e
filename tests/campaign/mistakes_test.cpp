// Each mistake is refused with the file, the line, the value and the remedy.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "campaign/campaign.hpp"
#include "campaign/limits.hpp"
#include "loopworm/error.hpp"

namespace loopworm {
namespace {

struct Mistake {
  std::string text;
  std::vector<std::string> expected;
  KeyFlags flags = {};
};

void expect_refused(const std::vector<Mistake>& mistakes) {
  for (const Mistake& mistake : mistakes) {
    SCOPED_TRACE(mistake.text.substr(0, 200));
    try {
      read_campaign_bytes(mistake.text, "bad.toml", mistake.flags);
      ADD_FAILURE() << "accepted, instead of " << mistake.expected.front();
    } catch (const InputError& error) {
      for (const std::string& words : mistake.expected) {
        EXPECT_THAT(error.what(), testing::HasSubstr(words));
      }
      EXPECT_LT(std::string_view(error.what()).size(), 500U);
    }
  }
}

/// Three lines.
std::string after_point(std::string_view more) {
  return std::string("n = 1\nx = 0.5\nL = 8\n").append(more);
}

/// `line` is the fifth, and overrides a valid point.
std::string in_scan(std::string_view line) { return after_point("[[scan]]\n").append(line); }

TEST(Mistakes, Models) {
  const std::string on_cubic = "lattice = 'cubic'\nL = 8\n";
  const auto cubic = [&](std::string_view more) { return on_cubic + std::string(more); };
  expect_refused({
      {cubic("model = 'heisenburg'\nx = 0.2"), {":3: ", "Did you mean `heisenberg`?"}},
      {cubic("model = ['xy', 'ising']\nx = 0.2"), {":3: ", "one value", "[[scan]]"}},
      {cubic("model = 'xy'\nn = [2, 3]\nx = 0.2"),
       {":3: model = xy", "n = 2, and not 3", ":4: ", "`spin`"}},
      {cubic("model = 'ising'\nx = 0.2"), {"n = 1, and not 2", "--n 2"}, {{"n", {"2"}}}},
      {cubic("model = 'spin'\nx = 0.2"), {"n is missing"}},
      {cubic("model = 'spin'\nn = 0\nx = 0.2"), {":4: n = 0", "n > 0", "`loop`"}},
      {cubic("model = 'spin'\nn = 0\ntemperature = 2"), {":4: n = 0", "n > 0"}},
      {cubic("model = 'xy'\nx = 0.2\nintersection = 0"), {":5: intersection = 0", "spins"}},
      {after_point("model = 'spin'\nintersection = 1"), {":5: intersection = 1", "spins"}},
      {cubic("n = 1\nx = 0.2\nintersection = -1"), {":5: ", "must not be negative"}},
      {cubic("n = 1\nx = 0.2\nintersection = 0,5"), {":5: ", "decimal comma"}},
      {cubic("n = unset\nx = 0.2"), {":3: ", "not a number"}},
  });
}

TEST(Mistakes, Temperatures) {
  expect_refused({
      {after_point("temperature = 2"), {":4: temperature = 2", ":2: x = 0.5", "Keep one"}},
      {in_scan("x = 0.4\ntemperature = 2"), {":6: temperature = 2", ":5: x = 0.4"}},
      {"n = 1\nL = 8", {"--temperature 2", "--x 0.5"}, {{"x", {"0.5"}}, {"temperature", {"2"}}}},
      {"n = 1\nL = 8", {"x is missing", "temperature"}},
      {in_scan("T = 2"), {":5: ", "Write `temperature`"}},
      {in_scan("temperature = 0"), {":5: ", "must be positive"}},
      {in_scan("temperature = [4,5]"), {":5: ", "decimal comma"}},
      {in_scan("temperature = 0.01"), {":5: ", "too low", "x = 1.", "Raise it"}},
      {in_scan("temperature = 1e40"), {":5: ", "too high", "Lower it"}},
      {in_scan("temperature = 1e-9\nmodel = 'spin'"), {":5: ", "too low"}},
      {in_scan("temperature = 2\nn = 2"), {":5: ", "only at n = 1", "`spin`"}},
      {in_scan("temperature = 2\nn = 0"), {":5: ", "only at n = 1", "Give x instead"}},
      {in_scan("temperature = 2\nlattice = 'square'\nintersection = 1"),
       {":5: ", "no temperature", ":7: intersection = 1"}},
  });
}

TEST(Mistakes, Aspects) {
  expect_refused({
      {in_scan("aspect = [1, 2]"), {":5: aspect = [1, 2]", "3 dimensions"}},
      {in_scan("lattice = 'square'\naspect = [1, 1, 1]"), {":6: ", "2 dimensions"}},
      {in_scan("aspect = 2"), {":5: ", "one whole number for each axis"}},
      {in_scan("aspect = [1, 0, 1]"), {":5: ", "at least 1"}},
      {in_scan("aspect = [1, 1.5, 1]"), {":5: ", "whole number"}},
      {in_scan("aspect = { from = 1, to = 3, count = 3 }"), {":5: ", "no range"}},
      {in_scan("aspect = [1024, 1024, 1024]"), {":5: ", "Lower the aspect"}},
      {in_scan("aspect = [64, 64, 64]\nL = 64"), {":6: L = 64", "beyond the limit"}},
      {in_scan("lattice = 'cubic'\nL = 2"), {":6: L = 2", "at least 3 for cubic"}},
  });
}

TEST(Mistakes, UnknownNames) {
  expect_refused({
      {after_point("replcas = 4"), {"bad.toml:4: ", "`replcas`", "Did you mean `replicas`?"}},
      {in_scan("recolour_every = 4"), {"bad.toml:5: ", "Did you mean `recolor_every`?"}},
      {in_scan("pressure = 4"), {"`pressure`. Choose n, x, L"}},
      {after_point("[[scans]]\nL = 4"), {"bad.toml:4: ", "Did you mean `scan`?"}},
      {in_scan("algorithm = 'coloured'"), {":5: algorithm = coloured", "Did you mean `colored`?"}},
      {in_scan("lattice = 'honey'"), {"Did you mean `honeycomb`?"}},
      {in_scan("x = { from = 0.5, to = 0.6, cuont = 2 }"), {":5: ", "Did you mean `count`?"}},
      {in_scan("time_limit = 90"), {":5: ", "command line"}},
  });
}

TEST(Mistakes, Numbers) {
  expect_refused({
      {in_scan("L = 7"), {"bad.toml:5: L = 7: ", "even", "6 or 8"}},
      {in_scan("L = [\n8,\n9]"), {"bad.toml:7: L = 9: ", "even"}},
      {in_scan("L = 8.5"), {"L = 8.5", "even"}},
      {in_scan("L = 0"), {"L = 0", "at least 2"}},
      {in_scan("L = { from = 4, to = 10, count = 3 }"), {":5: L = 7 (in the range)", "even"}},
      {in_scan("n = -1"), {":5: n = -1: ", "negative"}},
      {in_scan("x = 0"), {":5: x = 0: ", "positive"}},
      {in_scan("x = -0.5"), {"x = -0.5", "positive"}},
      {in_scan("x = nan"), {"x = nan", "finite"}},
      {in_scan("x = inf"), {"x = inf", "finite"}},
      {in_scan("n = +inf"), {"n = +inf", "finite"}},
      {in_scan("x = 1/2"), {"x = 1/2", "not a number"}},
      {in_scan("x = 0.5.1"), {"x = 0.5.1", "not a number"}},
      {in_scan("x = 0.518\u2009081\u20095"), {"x = 0.518 081 5", "spaces"}},
      {in_scan("x ="), {":5: x = ", "missing"}},
      {in_scan("L = []"), {":5: L = []", "empty"}},
      {in_scan("replicas = 2.5"), {":5: replicas = 2.5", "whole number"}},
      {in_scan("replicas = 0"), {"replicas = 0", "at least 1"}},
      {in_scan("seed = -1"), {"seed = -1", "at least 0"}},
      {in_scan("seed = 1e17"), {"seed = 1e17", "digits"}},
      {in_scan("samples = 10^6"), {"samples = 10^6", "1e6"}},
      {in_scan("samples = 100.000"), {"samples = 100.000", "thousands"}},
      {in_scan("samples = [10, 20]"), {"samples = [10, 20]", "one value"}},
      {in_scan("lemma = maybe"), {"lemma = maybe", "true or false"}},
      {in_scan("x = { from = 0.5, to = 0.6, count = 2.5 }"), {":5: x = ", "count = 2.5", "whole"}},
      {in_scan("x = { from = 0.5, to = 0.6, count = 1 }"), {":5: ", "both ends"}},
      {in_scan("x = { from = 0.5, to = 0.6 }"), {":5: ", "lacks `count`"}},
      {in_scan("bins = 200\nsamples = 50"), {":5: bins = 200", ":6: samples = 50", "Lower bins"}},
      {after_point(""), {"--L 7: ", "even"}, {{"L", {"8,7"}}}},
  });
}

TEST(Mistakes, DecimalCommas) {
  for (const char* line :
       {"x = 0,52", "x = \"0,52\"", "x = [0,52]", "x = [0,51, 0,52]", "x = [0.5,0,52]", "x = 1,2",
        "x = ,52", "x = 5,2e-1", "n = 0,5", "n = 1,2", "n = [0,5, 1,5]", "samples = 1,000,000",
        "x = { from = 0,51, to = 0,52, count = 2 }"}) {
    expect_refused({{in_scan(line), {"bad.toml:5: ", "comma"}}});
  }
  expect_refused({
      {after_point(""), {"--x 0,52: ", "comma"}, {{"x", {"0,52"}}}},
      {after_point(""), {"--n 1,5: ", "comma"}, {{"n", {"1,5"}}}},
      {after_point(""), {"--n 0,5,1,5: ", "comma"}, {{"n", {"0,5,1,5"}}}},
  });
}

TEST(Mistakes, AlgorithmsOutsideTheirRange) {
  expect_refused({
      {in_scan("algorithm = 'colored'\nn = 0.5"), {":5: algorithm = colored", "n = 0.5"}},
      {in_scan("algorithm = 'plaquette'\nn = 0"), {":5: algorithm = plaquette", "n = 0"}},
      {in_scan("algorithm = 'cluster'\nn = 3"), {":5: algorithm = cluster", "n = 3"}},
      {in_scan("algorithm = 'cluster'\nx = 1"), {":5: algorithm = cluster", "x = 1"}},
      {in_scan("algorithm = 'cluster'\nn = 2\nx = [0.5, 0.51]"), {"x = 0.51"}},
  });
}

TEST(Mistakes, Structure) {
  expect_refused({
      {"", {"bad.toml: ", "empty"}},
      {"\xEF\xBB\xBF \r\n", {"bad.toml: ", "empty"}},
      {std::string("\x89HDF\r\n\x1A\n\0\0", 10), {"bad.toml: ", "binary"}},
      {std::string(64, '\0'), {"binary"}},
      {"# only a comment", {"bad.toml:1: n is missing"}},
      {"n = 1\nx = 0.5\n\n[[scan]]\nL = 8\n[[scan]]\n", {"bad.toml:6: L is missing"}},
      {after_point("x = 0.6"), {":4: `x = 0.6`", "already set"}},
      {after_point("l = 4"), {":4: ", "line 3"}},
      {after_point("samples: 100"), {":4: `samples: 100`", "key = value"}},
      {after_point("[[scan]\n"), {":4: ", "[[scan]]"}},
      {after_point("scan = 3"), {":4: ", "[[scan]]"}},
      {in_scan("L = [8, 16\nn = 2"), {":5: ", "not closed"}},
      {in_scan("L = [8,, 16]"), {":5: ", "missing"}},
      {in_scan("L = [8] n = 2"), {":5: ", "own line"}},
      {in_scan("L = [[8], [16]]"), {":5: ", "flat list"}},
      {in_scan("algorithm = \"worm\nn = 2"), {":5: ", "closing \""}},
      {in_scan("x = {\nfrom = 0.5,\nto = 0.6, count = 2}\nL = 7"), {":8: L = 7"}},
      {"n = 1\r\nx = 0.5\r\rL = 7", {":4: L = 7"}},
  });
}

TEST(Mistakes, Limits) {
  std::string dotted;
  for (int i = 0; i < 100'000; ++i) dotted += "a.";
  const std::string wide = "{ from = 0.1, to = 0.9, count = 1e5 }";
  expect_refused({
      {in_scan("L = 1026"), {"L = 1026", "1024"}},
      {in_scan("L = 1e30"), {"L = 1e30", "1024"}},
      {in_scan("x = 1e300"), {"x = 1e300", "limits"}},
      {in_scan("x = 1e999"), {"x = 1e999"}},
      {in_scan("x = { from = 0.1, to = 0.9, count = 1e12 }"), {"count = 1e12", "100000"}},
      {in_scan("n = " + wide + "\nx = " + wide), {"10000000000 points", "100000"}},
      {in_scan("replicas = 1e9"), {"replicas = 1e9", "1000000"}},
      {in_scan("replicas = 1e6\nL = [4, 6]"), {":5: replicas = 1e6", "1000000"}},
      {in_scan("samples = 1e30"), {"samples = 1e30", "limit"}},
      {in_scan("samples = 1e12\nbins = 1e9"), {"bins = 1e9", "limit"}},
      {in_scan("samples = 1e10\ntime_series = true"), {"samples = 1e10", "time series"}},
      {in_scan("seed = 18446744073709551616"), {"18446744073709551615"}},
      {in_scan("n = 0\nspacing = 1e12\nsamples = 1e10"), {":6: spacing = 1e12", "1e+20 hits"}},
      {in_scan("L = " + std::string(100'000, '[')), {":5: ", "nesting"}},
      {in_scan(dotted + "a = 1"), {":5: ", "nesting"}},
      {in_scan("[" + dotted + "a]"), {":5: ", "nesting"}},
      {after_point(std::string(limits::file_bytes, '#')), {"bad.toml: ", "1048576"}},
  });
}

TEST(Mistakes, UsersTextCannotSteerATerminal) {
  expect_refused({{in_scan("algorithm = '\x1B[2J{}%s'"), {"\\x1b[2J{}%s"}}});
}

}  // namespace
}  // namespace loopworm
