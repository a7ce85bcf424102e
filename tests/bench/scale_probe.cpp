// The two yardsticks of scale.py.
//
//   scale_probe bare CAMPAIGN.toml I/N   runs a shard's chains with no store and no MPI
//   scale_probe ask                      as rank 1 beside `loopworm run`: asks for work, does none,
//                                        and prints how fast the master answered
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string_view>
#include <thread>
#include <vector>

#include "campaign/campaign.hpp"
#include "campaign/shard.hpp"
#include "chain/engines.hpp"
#include "run/limits/clock.hpp"
#include "run/limits/resources.hpp"
#include "run/mpi/messages.hpp"

namespace loopworm {
namespace {

void run_bare(const Campaign& campaign, Shard shard) {
  for (const Replica& replica : share_of(campaign.replicas, shard)) {
    const auto chain = make_chain(replica.settings());
    const StreamKey key = stream_key(replica.identity);
    const auto end = static_cast<std::int64_t>(replica.bins);
    Heartbeat heartbeat;
    for (std::int64_t bin_index = replica.first_bin(); bin_index < end; ++bin_index) {
      chain->run_bin(key, bin_index, replica.samples_in(bin_index), heartbeat);
    }
  }
}

/// Spins, so that the time measured is the master's alone.
Message await(World& world, Say say) {
  while (true) {
    if (const auto message = world.receive(); message && message->say == say) return *message;
  }
}

/// Sorted seconds. The requests come one at a time, at uneven intervals.
std::vector<double> waits_for_an_answer(World& world) {
  std::vector<double> waits;
  for (int request = 0; request < 500; ++request) {
    std::this_thread::sleep_for(std::chrono::microseconds(request * 379 % 3000));
    const double start = wall_seconds();
    world.send(master_rank, {Say::want_work});
    await(world, Say::batch);
    waits.push_back(wall_seconds() - start);
  }
  std::sort(waits.begin(), waits.end());
  return waits;
}

/// Keeps as many requests under way as 1,000 idle workers would, until the work runs out.
double replicas_per_second(World& world) {
  int under_way = 1000;
  const double start = wall_seconds();
  for (int i = 0; i < under_way; ++i) world.send(master_rank, {Say::want_work});
  std::uint64_t replicas = 0;
  while (under_way > 0) {
    const Batch batch = await(world, Say::batch).figures.batch;
    replicas += batch.end - batch.begin;
    if (batch.empty()) {
      --under_way;
    } else {
      world.send(master_rank, {Say::want_work});
    }
  }
  return static_cast<double>(replicas) / (wall_seconds() - start);
}

void ask_the_master() {
  World world;
  const Placement placement = own_placement();
  world.send(master_rank, {Say::hello, {.limits = placement.limits}, placement.node});
  const auto part = world.open_part(await(world, Say::start));
  await(world, Say::batch);

  const std::vector<double> waits = waits_for_an_answer(world);
  fmt::print("{} {} {}\n", waits[waits.size() / 2], waits.back(), replicas_per_second(world));
  std::fflush(stdout);

  world.send(master_rank, {Say::done, {.stop = Stop::request}});
  await(world, Say::verdict);
  world.finish(part.get());
}

}  // namespace
}  // namespace loopworm

int main(int argc, char** argv) {
  const std::vector<std::string_view> words(argv + 1, argv + argc);
  if (words.size() == 3 && words[0] == "bare") {
    loopworm::run_bare(loopworm::read_campaign_file(words[1]), loopworm::parse_shard(words[2]));
  } else if (words.size() == 1 && words[0] == "ask") {
    loopworm::ask_the_master();
  } else {
    std::fputs("Usage: scale_probe bare CAMPAIGN.toml I/N | ask. Run scale.py instead.\n", stderr);
    return 2;
  }
}
