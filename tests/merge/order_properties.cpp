// The merge depends on which parts there are, never on their names, order, grouping or copies.
#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "campaign/campaign.hpp"
#include "merge/merge.hpp"
#include "run/launch.hpp"
#include "store/directory.hpp"

namespace loopworm {
namespace {

namespace fs = std::filesystem;

class Parts : public testing::Test {
 protected:
  /// Real launches: shards, a continuation, the same work done twice, and other bin sizes.
  void SetUp() override {
    fs::create_directories(workspace());
    for (const std::uint64_t shard : {0, 1, 2}) run("a", "samples = 40\nbins = 8", {shard, 3});
    run("a", "samples = 60\nbins = 12", {});
    run("b", "samples = 50\nbins = 10", {1, 2});
    run("c", "samples = 21\nbins = 3", {});
  }
  void TearDown() override { fs::remove_all(workspace()); }

  static fs::path workspace() {
    static const fs::path path = fs::path(testing::TempDir()) / fmt::format("parts-{}", getpid());
    return path;
  }

  static std::vector<fs::path> all_parts() {
    std::vector<fs::path> parts;
    for (const char* store : {"a", "b", "c"}) {
      for (const fs::path& part : list_parts(workspace() / store)) parts.push_back(part);
    }
    return parts;
  }

  /// Merges links to the parts. Part i lands in store `stores[i]`, under a name that sorts by i.
  static std::vector<Result> merged(const std::vector<fs::path>& parts,
                                    const std::vector<int>& stores) {
    const fs::path root = workspace() / "arranged";
    fs::remove_all(root);
    MergeRequest request;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const fs::path store = root / std::to_string(stores[i]);
      fs::create_directories(store);
      fs::create_hard_link(parts[i], store / fmt::format("part-{:03}.h5", i));
      request.stores.push_back(store);
    }
    return merge_stores(request).results;
  }

 private:
  /// In a process of its own, since MPI starts only once.
  static void run(const std::string& store, const std::string& keys, Shard shard) {
    const Campaign campaign =
        read_campaign_bytes("n = 1\nx = 0.55\nL = [2, 4]\nreplicas = 3\n" + keys, "test");
    LaunchOptions options;
    options.store = workspace() / store;
    options.shard = shard;
    spdlog::set_level(spdlog::level::warn);
    EXPECT_EXIT(std::_Exit(launch(campaign, options)), testing::ExitedWithCode(0), "");
  }
};

TEST_F(Parts, MergeAlikeInAnyOrderAndGrouping) {
  const std::vector<fs::path> parts = all_parts();
  ASSERT_EQ(parts.size(), 6U);
  const auto up_to = [](auto end) { return rc::gen::resize(100, rc::gen::inRange({}, end)); };

  EXPECT_TRUE(rc::check([&] {
    std::vector<fs::path> drawn(*up_to(std::size_t{9}) + 1);
    for (fs::path& part : drawn) part = parts[*up_to(parts.size())];
    const auto stores = *rc::gen::container<std::vector<int>>(drawn.size(), up_to(4));

    std::vector<fs::path> plain = drawn;
    std::sort(plain.begin(), plain.end());
    plain.erase(std::unique(plain.begin(), plain.end()), plain.end());
    const std::vector<Result> expected = merged(plain, std::vector<int>(plain.size()));
    RC_ASSERT(!expected.empty());
    RC_ASSERT(merged(drawn, stores) == expected);
  }));
}

}  // namespace
}  // namespace loopworm
