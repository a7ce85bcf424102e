#include "picture/finding.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "campaign/point_filter.hpp"
#include "campaign/replica.hpp"
#include "chain/engines.hpp"
#include "loopworm/error.hpp"
#include "store/format/checkpoint_files.hpp"
#include "store/history/index.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

std::string list_of(const std::vector<std::string>& choices) {
  return excerpt(in_words({choices.begin(), choices.end()}, "or"));
}

void keep_matching(std::vector<ChainPoint>& candidates, const Key& key, const std::string& word) {
  const std::vector<std::string> choices = words_among(candidates, key);
  // Two lattices may differ in letter case alone.
  const bool is_exact = std::ranges::find(choices, shell_word(word)) != choices.end();
  std::erase_if(candidates, [&](const ChainPoint& point) {
    return is_exact ? word_at(point, key) != word : !has_word(point, key, word);
  });
  if (!candidates.empty()) return;
  throw InputError(fmt::format("no such point has {} = {}. {}", key.name, excerpt(word),
                               choices.empty() ? "None has a temperature; use --x."
                                               : fmt::format("Choose {}.", list_of(choices))));
}

const Histories& point_meant(const StoreIndex& index, const WantedChain& wanted) {
  std::vector<ChainPoint> candidates;
  for (const auto& entry : index.points()) {
    ChainPoint& point = candidates.emplace_back(entry.first);
    point.lattice = index.lattices().with_shown_name(point.lattice);
  }
  if (candidates.empty()) throw InputError("the store holds no replicas. Run a campaign first.");

  // The aspect is part of a lattice's name, and has its say before a name is taken as exact.
  std::vector<const Key*> keys = point_keys();
  std::stable_partition(keys.begin(), keys.end(),
                        [](const Key* key) { return key == &aspect_key; });
  for (const Key* key : keys) {
    const auto given = wanted.point.find(key->name);
    if (given != wanted.point.end()) keep_matching(candidates, *key, given->second);
  }
  if (candidates.size() == 1) return index.points().at(candidates.front());

  std::string remedy;
  for (const Key* key : point_keys()) {
    if (key == &aspect_key || key == &temperature_key) continue;  // The fields tell points apart.
    const std::vector<std::string> choices = words_among(candidates, *key);
    if (choices.size() == 1) continue;
    remedy += remedy.empty() ? fmt::format("--{} {}", key->flag(), list_of(choices))
                             : fmt::format(", and if need be --{}", key->flag());
  }
  throw InputError(
      fmt::format("{} points could be meant. Choose one with {}.", candidates.size(), remedy));
}

struct SavedState {
  const Identity* identity;
  std::size_t part;
  const CheckpointRecord* record;
};

/// In the order of preference.
std::vector<SavedState> saved_states(const Histories& histories,
                                     const std::optional<std::uint64_t>& replica) {
  std::vector<SavedState> states;
  for (const auto& [identity, history] : histories) {
    if (replica && identity.index != *replica) continue;
    const auto first = std::ssize(states);
    for (const IndexedSegment& held : history.segments) {
      for (const IndexedCheckpoint& checkpoint : held.checkpoints) {
        if (!checkpoint.damaged) states.push_back({&identity, held.part, &checkpoint.record});
      }
    }
    std::stable_sort(states.begin() + first, states.end(), [](const auto& a, const auto& b) {
      return a.record->next_bin > b.record->next_bin;
    });
  }
  std::stable_partition(states.begin(), states.end(),
                        [](const auto& one) { return one.record->next_bin >= 0; });
  return states;
}

}  // namespace

Picture find_picture(const std::vector<std::filesystem::path>& stores, const WantedChain& wanted) {
  const StoreIndex index(stores);
  const Histories& histories = point_meant(index, wanted);
  const ChainPoint& point = histories.begin()->first.point;
  if (!keeps_loops(point)) {
    throw InputError(
        fmt::format("{} keeps spins, and no loops. Run the point with another algorithm.",
                    quote(point.algorithm)));
  }
  std::uint64_t last_replica = 0;
  for (const auto& entry : histories) last_replica = std::max(last_replica, entry.first.index);
  if (wanted.replica > last_replica) {
    throw InputError(fmt::format("{} has the replicas 0 to {}. Choose one of them.",
                                 printable(describe(point)), last_replica));
  }

  const std::vector<SavedState> states = saved_states(histories, wanted.replica);
  for (const auto& [identity, part, record] : states) {
    const auto saved = read_configuration(index.path_of(part), *record);
    if (!saved) continue;
    Identity named = *identity;
    named.point.lattice = index.lattices().with_shown_name(point.lattice);
    return picture_of(named, record->next_bin, *saved);
  }
  throw InputError(fmt::format(
      "{}{} has {}", printable(describe(point)),
      wanted.replica ? fmt::format(" replica {}", *wanted.replica) : "",
      states.empty() ? "saved no configuration yet. Run the campaign on, and ask again."
                     : "no configuration that can be read. The store needs its .checkpoint files "
                       "beside its parts; without them, run the point again into a new store."));
}

}  // namespace loopworm
