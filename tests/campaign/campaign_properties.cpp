#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

int drawn(int least, int greatest) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, greatest + 1));
}

std::string drawn_from(const std::vector<std::string>& choices) {
  return choices[static_cast<std::size_t>(drawn(0, static_cast<int>(choices.size()) - 1))];
}

std::string drawn_weights() {
  // All 17 digits matter, yet the weights are close enough to share a survey of their cost.
  const auto weight = [] { return 0.5 + drawn(1, 1'000'000) / 7'000'000'001.0; };
  return drawn_from(
      {fmt::format("{}", weight()), fmt::format("[{}, {:e}]", weight(), weight()),
       fmt::format("{{ from = {}, to = {}, count = {} }}", weight(), weight(), drawn(2, 4))});
}

std::string drawn_keys() {
  std::string text;
  const auto maybe = [&](std::string_view key, const auto& value) {
    if (drawn(0, 2) == 0) text += fmt::format("{} = {}\n", key, value);
  };
  maybe("seed", *rc::gen::arbitrary<std::uint64_t>());
  maybe("lattice", drawn_from({"honeycomb", "'Hydrogen-peroxide'"}));
  maybe("algorithm", drawn_from({"directed", "\"worm\""}));
  maybe("replicas", drawn(1, 4));
  maybe("samples", drawn(50, 100'000));
  maybe("bins", drawn(1, 50));
  maybe("burn-in", drawn(0, 1000));
  maybe("spacing", drawn(1, 100));
  maybe("recolor_every", drawn(1, 100));
  maybe("lemma", drawn(0, 1) == 1);
  maybe("time_series", drawn(0, 1) == 1);
  return text;
}

std::string drawn_campaign() {
  std::string text = drawn_keys() + "n = [0, 1]\n";
  for (int scans = drawn(1, 3); scans > 0; --scans) {
    text += fmt::format("[[scan]]\n{}{}x = {}\nL = [{}, 8]\n", drawn_keys(),
                        drawn(0, 1) == 1 ? fmt::format("n = {}\n", drawn_weights()) : "",
                        drawn_from({"0.5", drawn_weights()}), 2 * drawn(1, 64));
  }
  return text;
}

/// Any outcome but a campaign or a one-line InputError fails the property.
void expect_read_or_refused(const std::string& bytes, const KeyFlags& flags = {}) {
  try {
    const Campaign campaign = read_campaign_bytes(bytes, "any.toml", flags);
    RC_ASSERT(!campaign.replicas.empty());
    RC_ASSERT(read_campaign_bytes(campaign.resolved_text, "again").replicas == campaign.replicas);
  } catch (const InputError& error) {
    const std::string message = error.what();
    RC_ASSERT(message.find("any.toml") != std::string::npos || !flags.empty());
    RC_ASSERT(!message.starts_with("again") && printable(message) == message);
  }
}

RC_GTEST_PROP(CampaignProperty, APrintedCampaignReadsBackEqual, ()) {
  const KeyFlags flags = drawn(0, 1) == 1 ? KeyFlags{{"x", {drawn_weights()}}} : KeyFlags{};
  const Campaign campaign = read_campaign_bytes(drawn_campaign(), "drawn.toml", flags);
  const Campaign again = read_campaign_bytes(campaign.resolved_text, "printed.toml");
  RC_ASSERT(again.replicas == campaign.replicas);
  RC_ASSERT(again.resolved_text == campaign.resolved_text);
}

RC_GTEST_PROP(CampaignProperty, ShardsPartitionTheReplicas, ()) {
  const auto replicas = read_campaign_bytes(drawn_campaign(), "drawn.toml").replicas;
  const auto count = static_cast<std::uint64_t>(drawn(1, 40));
  std::map<std::string, int> times_met;
  std::vector<double> loads(count);
  double costliest = 0;
  for (std::uint64_t index = 0; index < count; ++index) {
    for (const Replica& replica : share_of(replicas, {index, count})) {
      ++times_met[identity_text(replica.identity)];
      const double cost = remaining_seconds(replica, replica.first_bin());
      loads[index] += cost;
      costliest = std::max(costliest, cost);
    }
  }
  RC_ASSERT(times_met.size() == replicas.size());
  for (const Replica& replica : replicas)
    RC_ASSERT(times_met[identity_text(replica.identity)] == 1);
  // The greedy rule's guarantee, with room for costs that are cut to 16 bits.
  const auto [least, most] = std::minmax_element(loads.begin(), loads.end());
  RC_ASSERT(*most - *least <= costliest + 1e-4 * *most);
}

RC_GTEST_PROP(CampaignProperty, ArbitraryBytesNeverCrash, (const std::vector<char>& bytes)) {
  const std::string text(bytes.begin(), bytes.end());
  expect_read_or_refused(text);
  expect_read_or_refused("n = 1\nL = 8", {{"x", {text}}});
}

// Random bytes seldom get past the first line; these reach every branch of the reader.
RC_GTEST_PROP(CampaignProperty, ADamagedCampaignNeverCrashes, ()) {
  const std::vector<std::string> fragments = {
      "",  "[",  "]",  "{",    "}", "=",      ",",      ".",    "\"", "'",        "\n",   "#",
      "-", "e9", "\\", "\xFF", " ", "\u2028", "\"\"\"", "scan", "x",  "[scan.x]", "\xFE", "0"};
  const std::string intact = drawn_campaign();
  for (int variant = 0; variant < 20; ++variant) {
    std::string text = intact;
    for (int edits = drawn(1, 3); edits > 0; --edits) {
      text.replace(static_cast<std::size_t>(drawn(0, static_cast<int>(text.size()))),
                   static_cast<std::size_t>(drawn(0, 2)), drawn_from(fragments));
    }
    expect_read_or_refused(text);
  }
}

}  // namespace
}  // namespace loopworm
