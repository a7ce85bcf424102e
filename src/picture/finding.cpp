#include "picture/finding.hpp"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "campaign/replica.hpp"
#include "loopworm/error.hpp"
#include "store/format/checkpoint_files.hpp"
#include "store/history/index.hpp"
#include "text/numbers.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

constexpr std::array<std::string_view, 5> point_flags = {"lattice", "algorithm", "n", "L", "x"};
constexpr std::size_t first_number = 2;

/// A point by its values for those flags.
struct Candidate {
  std::array<std::string, point_flags.size()> words;
  const Histories* histories;
};

std::string word_of(double number) { return fmt::format("{:.12g}", number + 0.0); }

/// Sorted, numbers by their value.
std::vector<std::string> choices_for(std::size_t flag, const std::vector<Candidate>& candidates) {
  std::set<std::pair<double, std::string>> sorted;
  for (const Candidate& candidate : candidates) {
    const std::string& word = candidate.words[flag];
    sorted.emplace(flag < first_number ? 0 : parse_real(word).value_or(0), shell_word(word));
  }
  std::vector<std::string> choices;
  choices.reserve(sorted.size());
  for (const auto& entry : sorted) choices.push_back(entry.second);
  return choices;
}

std::string list_of(const std::vector<std::string>& choices) {
  return excerpt(in_words({choices.begin(), choices.end()}, "or"));
}

const Histories& point_meant(const StoreIndex& index, const WantedChain& wanted) {
  std::vector<Candidate> candidates;
  for (const auto& [point, histories] : index.points()) {
    candidates.push_back({{index.lattices().with_shown_name(point.lattice).name(), point.algorithm,
                           word_of(point.n), word_of(point.L), word_of(point.x)},
                          &histories});
  }
  if (candidates.empty()) throw InputError("the store holds no replicas. Run a campaign first.");

  const auto number = [](const std::optional<double>& value) {
    return value ? std::optional(word_of(*value)) : std::nullopt;
  };
  const std::array given = {wanted.lattice, wanted.algorithm, number(wanted.n), number(wanted.L),
                            number(wanted.x)};
  for (std::size_t flag = 0; flag < given.size(); ++flag) {
    const std::optional<std::string>& word = given[flag];
    if (!word) continue;
    const std::vector<std::string> choices = choices_for(flag, candidates);
    // Two lattices may differ in letter case alone.
    const bool is_exact = std::ranges::find(choices, shell_word(*word)) != choices.end();
    std::erase_if(candidates, [&](const Candidate& one) {
      if (is_exact) return one.words[flag] != *word;
      // A lattice is named after its file by default.
      return !same_name(one.words[flag], *word) &&
             (flag > 0 || one.words[flag] != std::filesystem::path(*word).stem());
    });
    if (candidates.empty()) {
      throw InputError(fmt::format("no such point has {} = {}. Choose {}.", point_flags[flag],
                                   excerpt(*word), list_of(choices)));
    }
  }
  if (candidates.size() == 1) return *candidates.front().histories;
  std::string remedy;
  for (std::size_t flag = 0; flag < given.size(); ++flag) {
    const std::vector<std::string> choices = choices_for(flag, candidates);
    if (choices.size() == 1) continue;
    remedy += remedy.empty() ? fmt::format("--{} {}", point_flags[flag], list_of(choices))
                             : fmt::format(", and if need be --{}", point_flags[flag]);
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
  if (point.algorithm == "cluster") {
    throw InputError("`cluster` keeps spins, and no loops. Run the point with another algorithm.");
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
