#include "campaign/selection.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <set>

#include "campaign/input/setting.hpp"
#include "loopworm/error.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

Setting selected_values(std::string_view name, const std::vector<std::string>& words) {
  const Key& key = *std::ranges::find(campaign_keys, name, &Key::name);
  try {
    return read_setting(key, value_of_flag(key, words));
  } catch (const InputError& error) {
    // The reader cites the key's own flag.
    const std::string_view message = error.what();
    if (!message.starts_with("--")) throw;
    throw InputError(fmt::format("--only-{}", message.substr(2)));
  }
}

}  // namespace

void keep_only(Campaign& campaign, std::string_view key, const std::vector<std::string>& words) {
  const auto value_of = [is_size = key == "L"](const Replica& replica) {
    const ChainPoint& point = replica.identity.point;
    return is_size ? static_cast<double>(point.L) : point.n;
  };
  std::set<double> present;
  for (const Replica& replica : campaign.replicas) present.insert(value_of(replica));

  const std::vector<double> listed = selected_values(key, words).numbers;
  const std::set<double> wanted(listed.begin(), listed.end());
  for (const double value : wanted) {
    if (present.contains(value)) continue;
    throw InputError(fmt::format("--only-{0}: no point to run has {0} = {1:.12g}. Choose from {2}.",
                                 key, value,
                                 excerpt(fmt::format("{:.12g}", fmt::join(present, ", ")))));
  }
  std::erase_if(campaign.replicas,
                [&](const Replica& replica) { return !wanted.contains(value_of(replica)); });
}

}  // namespace loopworm
