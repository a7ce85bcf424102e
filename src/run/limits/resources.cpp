#include "run/limits/resources.hpp"

#include <spdlog/fmt/fmt.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>
#include <map>

#include "chain/engines.hpp"
#include "loopworm/error.hpp"
#include "store/directory.hpp"
#include "store/size.hpp"
#include "text/text.hpp"

namespace loopworm {
namespace {

constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();
/// The program with MPI and HDF5, before it has a chain.
constexpr std::uint64_t idle_rank_bytes = 25'000'000;
/// What a rank maps between MPI_Init and its first chain: MPI-IO, and HDF5's buffers.
constexpr std::uint64_t open_part_bytes = 8'000'000;

/// The tightest memory limit of this process's control groups, which is how SLURM and containers
/// impose theirs.
std::uint64_t control_group_memory() {
  std::uint64_t tightest = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::");
    if (!is_version_2 && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    std::filesystem::path group = line.substr(line.find('/') + 1);
    for (bool at_root = false; !at_root; group = group.parent_path()) {
      at_root = !group.has_relative_path();
      std::ifstream file(root / group / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
      if (std::uint64_t limit = 0; file >> limit) tightest = std::min(tightest, limit);
    }
  }
  return tightest;
}

std::uint64_t soft_limit(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : unlimited;
}

/// A line of /proc/self/status, such as "VmSize:".
std::uint64_t bytes_in_use(std::string_view label) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (std::uint64_t kibibytes = 0; word == label && status >> kibibytes) return 1024 * kibibytes;
  }
  return idle_rank_bytes;
}

}  // namespace

std::uint64_t rank_memory_bytes(const Replica& replica) {
  const auto& point = replica.identity.point;
  // A snapshot is held while the next is taken; a bin's series, while it is encoded.
  return idle_rank_bytes + chain_memory_bytes(point) + 2 * configuration_bytes(point) +
         2 * series_length(replica.identity) * sizeof(SeriesSample);
}

Placement own_placement() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) *
                        static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  const std::uint64_t node_memory = std::min(physical, control_group_memory());
  const MemoryLimits mapped{node_memory, soft_limit(RLIMIT_AS), bytes_in_use("VmSize:")};
  const MemoryLimits data{node_memory, soft_limit(RLIMIT_DATA), bytes_in_use("VmData:")};
  const auto room = [](const MemoryLimits& limits) {
    return limits.rank_memory - std::min(limits.rank_memory, limits.rank_memory_used);
  };
  return {name.data(), room(data) < room(mapped) ? data : mapped};
}

void require_memory(std::span<const Task> tasks, std::span<const Placement> placements) {
  if (tasks.empty()) return;
  std::vector<std::pair<std::uint64_t, const Task*>> needs;
  for (const Task& task : tasks) needs.emplace_back(rank_memory_bytes(task.replica()), &task);
  std::sort(needs.begin(), needs.end(), std::greater<>());
  const std::string largest = describe(needs.front().second->identity.point);

  struct Node {
    std::size_t ranks = 0;
    std::uint64_t need = 0;
    std::uint64_t memory = 0;
  };
  std::map<std::string, Node> nodes;
  for (const Placement& placement : placements) {
    const MemoryLimits& limits = placement.limits;
    const std::uint64_t need =
        limits.rank_memory_used + open_part_bytes + (needs.front().first - idle_rank_bytes);
    if (need > limits.rank_memory) {
      throw InputError(fmt::format(
          "{} needs {} of memory in one rank, {} of it for the program and its libraries, but "
          "ulimit allows {}. Raise the limit, or lower L.",
          largest, format_bytes(need), format_bytes(limits.rank_memory_used + open_part_bytes),
          format_bytes(limits.rank_memory)));
    }
    Node& node = nodes[placement.node];
    if (node.ranks < needs.size()) node.need += needs[node.ranks].first;
    node.memory = std::max(node.memory, limits.node_memory);
    ++node.ranks;
  }
  for (const auto& [name, node] : nodes) {
    if (node.need <= node.memory) continue;
    throw InputError(fmt::format(
        "{} rank{} on {} would need {} of memory ({} for {}), but there is {}. Run fewer ranks on "
        "a node, ask for more memory, or lower L; a time series needs less with more bins.",
        node.ranks, node.ranks == 1 ? "" : "s", printable(name), format_bytes(node.need),
        format_bytes(needs.front().first), largest, format_bytes(node.memory)));
  }
}

void require_disk(std::span<const Task> tasks, std::uint64_t ranks,
                  const std::filesystem::path& store) {
  const std::uint64_t need = part_bytes(tasks, ranks);
  const std::uint64_t space = free_bytes(store);
  if (need <= space) return;
  throw InputError(
      fmt::format("the work that is left needs {} of disk space in {}, but only {} is free. Free "
                  "some space, put the store on another disk, or use fewer bins or replicas.",
                  format_bytes(need), shown(store), format_bytes(space)));
}

}  // namespace loopworm
