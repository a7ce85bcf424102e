// Campaigns as people type and save them must name the same replicas as the clean file.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "campaign/campaign.hpp"

namespace loopworm {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::string_view clean_file = R"(# Ising
algorithm = "worm"
replicas = 2
samples = 1000000
burn_in = 500

[[scan]]
n = 1
x = [0.518, 0.52]
L = [8, 16]
)";

Campaign read_form(std::string_view bytes, const KeyFlags& flags = {}) {
  return read_campaign_bytes(bytes, "form.toml", flags);
}

std::vector<std::string> identities_of(const Campaign& campaign) {
  std::vector<std::string> lines;
  for (const Replica& replica : campaign.replicas) {
    lines.push_back(identity_text(replica.identity) + " bins=" + std::to_string(replica.bins));
  }
  return lines;
}

void expect_clean(const Campaign& campaign) {
  std::vector<std::string> expected;
  for (const char* point : {"0.518 L=8", "0.518 L=16", "0.52 L=8", "0.52 L=16"}) {
    for (const char* index : {"0", "1"}) {
      expected.push_back(std::string("seed=2012 lattice=hydrogen-peroxide algorithm=worm n=1 x=") +
                         point + " samples_per_bin=10000 index=" + index + " burn_in=500 bins=100");
    }
  }
  EXPECT_EQ(identities_of(campaign), expected);
  EXPECT_THAT(campaign.notes, IsEmpty());
}

std::string clean_with(std::string_view old, std::string_view replacement) {
  std::string text(clean_file);
  EXPECT_NE(text.find(old), std::string::npos) << old;
  for (auto at = text.find(old); at != std::string::npos;
       at = text.find(old, at + replacement.size())) {
    text.replace(at, old.size(), replacement);
  }
  return text;
}

std::string widened(std::u32string_view units, int width, bool big_endian) {
  std::string bytes;
  for (const char32_t unit : units) {
    for (int i = 0; i < width; ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? width - 1 - i : i)));
    }
  }
  return bytes;
}

TEST(Forms, TheCleanFile) { expect_clean(read_form(clean_file)); }

TEST(Forms, OtherSpellings) {
  const std::vector<std::pair<std::string_view, std::string_view>> changes = {
      {"# Ising", "\xEF\xBB\xBF# Ising"},
      {"# Ising", "# r\xE9sum\xE9 \x93quoted\x94, it's [open"},
      {"\n", "\r\n"},
      {"\n", "\r"},
      {"\n", "  # note\n"},
      {"16]\n", "16]"},
      {"# Ising", "```toml"},
      {"16]\n", "16]\n```"},
      {"L = [8, 16]", "Ｌ＝［８，１６］"},
      {"16]\n", "16]\n\x1A"},
      {" ", "\t"},
      {" ", ""},
      {" ", "\u00A0"},
      {" ", "\xA0"},
      {" ", "\u202F\u200B"},
      {"\"worm\"", "“worm”"},
      {"\"worm\"", "\x93worm\x94"},
      {"\"worm\"", "‘worm’"},
      {"\"worm\"", "„worm“"},
      {"\"worm\"", "worm"},
      {"\"worm\"", R"("""worm""")"},
      {"algorithm = \"worm\"", "Algorithm = \"Worm\""},
      {"# Ising", "lattice = 'Hydrogen_Peroxide'"},
      {"# Ising", "seed = 2012\nbins = 100\nlemma = False\ntime-series = no"},
      {"1000000", "1e6"},
      {"1000000", "1E+06"},
      {"1000000", "1_000_000"},
      {"1000000", "\"1000000\""},
      {"1000000", "1000000.0"},
      {"1000000", "0xF4240"},
      {"n = 1", "n = 1.0"},
      {"n = 1", "n = +1."},
      {"n = 1", "\"N\" = '1'"},
      {"n = 1", "n = [1]"},
      {"0.52", ".52"},
      {"0.52", "\"0.52\""},
      {"0.52", "52e\u22122"},
      {"0.52", "0.52000000000000002"},
      {"L =", "l ="},
      {"burn_in", "burn-in"},
      {"burn_in", "Burn in"},
      {"[[scan]]", "[scan]"},
      {"[[scan]]", "[[ Scan ]]"},
      {"[[scan]]", ""},
      {"[[scan]]\nn = 1", "n = 1\n[[scan]]"},
      {"[8, 16]", "[16, 8, 16]"},
      {"[8, 16]", "[08, 16.0]"},
      {"[8, 16]", "[\n  8,  # small\n  16,\n]"},
      {"[8, 16]", "8, 16"},
      {"[8, 16]", "[8 16]"},
      {"[8, 16]", "\"8,16\""},
      {"[8, 16]", "{ from = 8, to = 16, count = 2 }"},
      {"[8, 16]", "16\n[Scan]\nn = 1\nx = [0.52, 0.518]\nL = [8, 16]"},
      {"[0.518, 0.52]", "{\n From = 0.52,\n to = .518,\n count = 2,\n}"},
      {"x = [0.518, 0.52]", "x.from = 0.518\nx.to = 0.52\nx.count = 2"},
      {"L = [8, 16]", "[scan.L]\nfrom = 8\nto = 16\ncount = 2"},
      {"[[scan]]\nn = 1\nx = [0.518, 0.52]\nL = [8, 16]",
       "n = 1\nL = [8, 16]\nscan = [{x = 0.52}, {x = 0.518}]"},
  };
  for (const auto& [old, replacement] : changes) {
    const std::string text = clean_with(old, replacement);
    SCOPED_TRACE(text);
    EXPECT_NO_THROW(expect_clean(read_form(text)));
  }
}

TEST(Forms, WideEncodings) {
  const std::u32string body(clean_file.begin(), clean_file.end());
  for (const int width : {2, 4}) {
    const std::u32string worm = width == 2 ? std::u32string{0xD83D, 0xDC1B} : U"\U0001F41B";
    for (const bool big_endian : {false, true}) {
      for (std::u32string units : {U"\uFEFF#\u00E9", U"#\u00E9"}) {
        const Campaign campaign =
            read_form(widened(units.append(worm).append(U"\r\n").append(body), width, big_endian));
        expect_clean(campaign);
        EXPECT_EQ(campaign.source_text, std::string("#\u00E9\U0001F41B\n").append(clean_file));
      }
    }
  }
}

TEST(Forms, Windows1252IsKeptAsUtf8) {
  EXPECT_THAT(read_form(clean_with("Ising", "\xE9 \x80 \x9F")).source_text, HasSubstr("# é € Ÿ\n"));
}

TEST(Forms, FlagsStandForKeysAndOverrideEveryScan) {
  const KeyFlags flags = {{"algorithm", {"WORM"}}, {"replicas", {"2"}}, {"samples", {"1e6"}},
                          {"burn_in", {"500\r"}},  {"n", {"1.0"}},      {"x", {".52,0.518"}},
                          {"L", {"8,", "16"}}};
  expect_clean(read_campaign_flags(flags));
  expect_clean(read_form("L = 4\n[[scan]]\nreplicas = 9\n[[scan]]\nn = 3\n", flags));
  expect_clean(read_form(clean_file, {{"x", {"{from = 0.518, to = 0.52, count = 2}"}}}));
  expect_clean(read_form(clean_file, {{"L", {"[8,", "16]"}}}));
}

TEST(Forms, ARangeMeetsTheTypedValues) {
  const Campaign campaign = read_form(
      "n = 1\nL = 8\nreplicas = 1\n[[scan]]\nx = { from = 0.517, to = 0.519, count = 5 }\n"
      "[[scan]]\nx = 0.518\n");
  std::vector<double> weights;
  for (const Replica& replica : campaign.replicas) weights.push_back(replica.identity.point.x);
  EXPECT_THAT(weights, ElementsAre(0.517, 0.5175, 0.518, 0.5185, 0.519));
}

TEST(Forms, NegativeZeroIsZero) {
  EXPECT_EQ(describe(read_form("n = -0.0\nx = 0.5\nL = 8").replicas[0].identity.point),
            "n=0 x=0.5 L=8");
}

TEST(Forms, EverySeedIsExact) {
  EXPECT_EQ(read_form(clean_file, {{"seed", {"18446744073709551615"}}}).replicas[0].identity.seed,
            UINT64_MAX);
}

TEST(Forms, WholeValuesOfNInAFlagAreAListAndReported) {
  const Campaign campaign = read_form("x = 0.5\nL = 8\nreplicas = 1", {{"n", {"1,2"}}});
  EXPECT_EQ(campaign.replicas.size(), 2U);
  EXPECT_THAT(campaign.notes, ElementsAre(HasSubstr("two values")));
}

TEST(Scans, ARepeatedReplicaRunsOnceWithItsMostBins) {
  const Campaign campaign = read_form(
      "n = 1\nx = 0.5\nL = 8\n[[scan]]\nreplicas = 3\nsamples = 100\nbins = 10\n"
      "[[scan]]\nreplicas = 1\nsamples = 200\nbins = 20\n");
  EXPECT_THAT(identities_of(campaign),
              ElementsAre(HasSubstr("index=0 bins=20"), HasSubstr("index=1 bins=10"),
                          HasSubstr("index=2 bins=10")));
}

TEST(Scans, UnlikeSettingsAtOnePointAreKeptAndReported) {
  const Campaign campaign = read_form("n = 1\nx = 0.5\nL = 8\n[[scan]]\n[[scan]]\nseed = 1\n");
  EXPECT_EQ(campaign.replicas.size(), 16U);
  EXPECT_THAT(campaign.notes, ElementsAre(HasSubstr("different settings")));
}

TEST(Scans, SamplesAreRoundedUpToWholeBinsAndReported) {
  struct Case {
    std::string keys;
    std::uint64_t bins, samples_per_bin;
    std::size_t notes;
  };
  for (const Case& c : {Case{"", 100, 1000, 0},
                        {"samples = 7", 7, 1, 0},
                        {"samples = 150", 75, 2, 1},
                        {"samples = 1000\nbins = 7", 7, 143, 1},
                        {"samples = 1001\nbins = 1000", 501, 2, 1}}) {
    const Campaign campaign = read_form("n = 1\nx = 0.5\nL = [4, 8]\n" + c.keys);
    EXPECT_EQ(campaign.replicas[0].bins, c.bins) << c.keys;
    EXPECT_EQ(campaign.replicas[0].identity.samples_per_bin, c.samples_per_bin) << c.keys;
    EXPECT_EQ(campaign.notes.size(), c.notes) << c.keys;
  }
}

TEST(Scans, KeysWithoutEffectStayOutOfTheIdentity) {
  const std::string point = "n = 0\nx = 0.5\nL = [4, 8]\n";
  const Campaign campaign = read_form(point + "recolor_every = 4\nlemma = true");
  EXPECT_EQ(campaign.replicas, read_form(point).replicas);
  EXPECT_THAT(campaign.notes, ElementsAre(HasSubstr("recolor_every = 4: ignored"),
                                          HasSubstr("lemma = true: ignored")));
  EXPECT_EQ(read_form("n = 2\nx = 0.5\nL = 8\nalgorithm = colored\nrecolor_every = 4")
                .replicas[0]
                .identity.recolor_every,
            4U);
}

TEST(Scans, TheDefaultsFitAtTheLargestSize) {
  EXPECT_EQ(
      read_form("n = [0, 0.5, 1, 2, 10]\nx = [0.01, 0.4, 0.52, 0.7, 2]\nL = 1024").replicas.size(),
      200U);
}

TEST(Scans, ThePapersLargestWalksFit) {
  const Campaign campaign = read_form(
      "n = 0\nx = 0.5113445\nL = 1024\nspacing = 268435456\nsamples = 1e6\nbins = 1000\nburn_in = "
      "0");
  EXPECT_EQ(campaign.replicas[0].spacing, 268435456U);
  EXPECT_EQ(campaign.replicas[0].first_bin(), 0);
}

}  // namespace
}  // namespace loopworm
