#include "text/text.hpp"

#include <gtest/gtest.h>

#include <cstdio>

namespace loopworm {
namespace {

TEST(Text, PrintableEscapesOnlyWhatIsNoText) {
  EXPECT_EQ(printable("résumé {} %s"), "résumé {} %s");
  EXPECT_EQ(printable("a\nb\x1B\xFF"), "a\\nb\\x1b\\xff");
  EXPECT_EQ(printable("\xC0\x80\xED\xA0\x80\xC2\x9B"), "\\xc0\\x80\\xed\\xa0\\x80\\xc2\\x9b");
}

TEST(Text, AShellReadsAWordBack) {
  for (const std::string text : {"plain/path.toml", "", "two words", "it's $HOME `pwd` *", "~",
                                 "back\\n", "line\nbreak 'and' \\ \xFF"}) {
    const std::string script = "printf '[%s]' " + shell_word(text);
    FILE* shell = popen(("bash -c " + shell_word(script)).c_str(), "r");
    ASSERT_NE(shell, nullptr);
    std::string output(100, '\0');
    output.resize(std::fread(output.data(), 1, output.size(), shell));
    EXPECT_EQ(pclose(shell), 0);
    EXPECT_EQ(output, std::string("[").append(text).append("]"));
  }
}

TEST(Text, OnlyNearNamesAreSuggested) {
  const std::vector<std::string_view> verbs = {"run", "status", "merge"};
  EXPECT_EQ(nearest_name("rnu", verbs), "run");
  EXPECT_EQ(nearest_name("STAT", verbs), "status");
  EXPECT_EQ(nearest_name("plot", verbs), std::nullopt);
}

}  // namespace
}  // namespace loopworm
