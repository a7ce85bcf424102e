#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

#include "chain/engines.hpp"
#include "store/toy_store.hpp"

namespace loopworm {
namespace {

/// From `low` to `high` - 1, whatever RapidCheck's size.
template <class Number>
Number any_from(Number low, Number high) {
  return *rc::gen::resize(100, rc::gen::inRange(low, high));
}

RC_GTEST_PROP(StoreProperties, NumberSetsAgreeWithPlainSets, ()) {
  BinSet runs;
  std::set<std::int64_t> plain;
  for (int count = any_from(0, 6); count > 0; --count) {
    const BinSet::Run run{any_from(0, 20), any_from(0, 20)};
    runs.add(run);
    for (std::int64_t bin_index = run.begin; bin_index < run.end; ++bin_index)
      plain.insert(bin_index);
  }
  const std::int64_t begin = any_from(0, 20);
  const std::int64_t end = begin + any_from(1, 10);
  std::vector<std::int64_t> lacking;
  for (std::int64_t bin_index = begin; bin_index < end; ++bin_index) {
    if (!plain.contains(bin_index)) lacking.push_back(bin_index);
  }
  RC_ASSERT(runs.count({begin, end}) == end - begin - std::ssize(lacking));
  RC_ASSERT(runs.missing({begin, end}).begin == (lacking.empty() ? end : lacking.front()));
  RC_ASSERT(runs.missing({begin, end}).end == (lacking.empty() ? end : lacking.back() + 1));
}

RC_GTEST_PROP(StoreProperties, AnyHistoryEndsInOneWholeChain, ()) {
  ToyStore store;
  for (int launches = any_from(1, 6); launches > 0; --launches) {
    const std::int64_t killed_at = any_from(-3, 14);
    store.launch(toy_replica(any_from(6U, 13U), any_from(1U, 3U)), any_from(1U, 4U), killed_at,
                 killed_at - any_from(0, 4));
    const std::size_t part = any_from<std::size_t>(0, store.parts.size());
    if (any_from(0, 3) == 0) store.damage_row(part, any_from(0U, 12U));
    if (any_from(0, 4) == 0) store.lose_checkpoint(part);
    RC_ASSERT(is_one_chain(store.read().bins));
  }
  const std::uint32_t revision = any_from(1U, 4U);
  store.launch(toy_replica(12), revision);
  RC_ASSERT(!store.work(toy_replica(12), revision));
  RC_ASSERT(store.read().bins.size() == 12U);
  RC_ASSERT(is_one_chain(store.read().bins));
}

RC_GTEST_PROP(StoreProperties, ArbitraryBytesAsACheckpointCostOnlyTime, (Bytes bytes)) {
  ToyStore store;
  store.launch(toy_replica(8), 1, 6, 4);
  const auto& part = store.parts.front();
  const auto before = read_configuration(
      part, read_record<CheckpointRecord>(PartReader(part).tables().checkpoints, 0).record.value());
  RC_PRE((bytes.empty() || bytes.front() != before.value().front()));
  if (const int place = any_from(0, 3); place == 0) {
    std::ofstream(checkpoint_file(part, {})) << std::string(bytes.begin(), bytes.end());
  } else {
    const hdf5::Handle file = ToyStore::open_for_writing(part);
    const Table checkpoints(file, "checkpoints");
    bytes.resize(record_bytes(checkpoints.fields()));
    checkpoints.write(0, bytes);
    // Nonsense under a valid checksum.
    const auto word = [] { return *rc::gen::arbitrary<std::uint64_t>(); };
    const CheckpointRecord forged{word(), any_from(-9, 7), 0, 0, 0, word(), word(), word()};
    if (place == 2) write_records(checkpoints, 0, std::vector{forged});
  }
  RC_ASSERT(store.read().bins.size() == 6U);
  RC_ASSERT(store.work(toy_replica(8), 1).value().segment.first_bin == -3);
}

RC_GTEST_PROP(StoreProperties, AnEngineTakesOrRefusesArbitraryBytes, (Bytes bytes)) {
  Identity identity = toy_replica(1).identity;
  identity.point.lattice = built_in_lattice(*rc::gen::suchThat(
      rc::gen::elementOf(lattice_names()),
      [](std::string_view name) { return built_in_lattice(name).is_trivalent(); }));
  identity.point.algorithm = *rc::gen::elementOf(algorithm_names());
  identity.point.n = *rc::gen::element(0.0, 0.5, 1.0, 2.0);
  RC_PRE(!range_problem(identity.point));
  const auto chain = make_chain(resolve(identity, 1).settings());
  Heartbeat heartbeat;
  // Random bytes fail at the first check; a true configuration with one byte changed goes further.
  chain->run_bin({1, any_from(0U, 99U)}, 0, 20, heartbeat);
  if (!bytes.empty() && *rc::gen::arbitrary<bool>()) {
    const std::uint8_t byte = bytes.front();
    bytes = chain->save();
    bytes[any_from<std::size_t>(0, bytes.size())] = byte;
  }
  try {
    chain->restore(bytes);
  } catch (const InvalidConfiguration&) {
    return;
  }
  RC_ASSERT(chain->run_bin({1, 2}, 1, 5, heartbeat).sums["measurements"] > 0);
}

RC_GTEST_PROP(StoreProperties, AFlippedBitNeverYieldsAWrongBin, ()) {
  ToyStore store;
  store.launch(toy_replica(8), 1);
  const std::vector<StoredBin> truth = store.read().bins;
  const auto length = static_cast<std::streamoff>(std::filesystem::file_size(store.parts.front()));
  // Headers lie at the front of the file and records at its end, with padding in between.
  const std::streamoff offset = (length + any_from<std::streamoff>(-3000, 8000)) % length;
  {
    std::fstream file(store.parts.front());
    const int byte = file.seekg(offset).get();
    file.seekp(offset).put(static_cast<char>(byte ^ (1 << any_from(0, 8))));
  }
  StoreReader reader({store.path});
  std::size_t found = 0;
  for (const StoredReplica& replica : reader.read(toy_replica(1).identity.point)) {
    for (const StoredBin& bin : replica.bins)
      RC_ASSERT(bin.bin.sums == truth.at(bin.bin_index).bin.sums);
    found += replica.bins.size();
  }
  RC_ASSERT(found == truth.size() || !reader.damage().empty());
}

}  // namespace
}  // namespace loopworm
