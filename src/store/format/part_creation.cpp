#include "store/format/part_creation.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "campaign/plain_model.hpp"
#include "chain/engines.hpp"
#include "lattice_files/lattice_file.hpp"
#include "store/directory.hpp"
#include "store/format/descriptions.hpp"
#include "store/format/part.hpp"
#include "version.hpp"

namespace loopworm {
namespace {

struct PartSizes {
  std::uint64_t rows = 0;
  std::uint64_t samples = 0;
  std::vector<std::string> columns;
};

/// Gives each segment its place in the tables.
PartSizes place_segments(std::vector<Task>& tasks) {
  PartSizes sizes;
  std::optional<ChainSettings> latest;
  for (Task& task : tasks) {
    Segment& segment = task.segment;
    segment.first_row = sizes.rows;
    segment.first_sample = sizes.samples;
    sizes.rows += segment.rows();
    sizes.samples += segment.rows() * series_length(task.identity);
    const ChainSettings settings = task.replica().settings();
    if (settings != std::exchange(latest, settings))
      unite_names(sizes.columns, columns_of(settings));
  }
  return sizes;
}

std::vector<PlanRecord> plan_of(const std::vector<Replica>& replicas) {
  std::vector<PlanRecord> plan;
  Replica successor;
  for (const Replica& replica : replicas) {
    if (plan.empty() || replica != successor) {
      plan.push_back({identity_text(replica.identity), 0, replica.bins, replica.burn_in,
                      replica.spacing, replica.recolor_every});
    }
    ++plan.back().replicas;
    successor = replica;
    ++successor.identity.index;
  }
  return plan;
}

std::vector<LatticeRecord> lattices_of(const std::vector<Replica>& replicas) {
  LatticeCatalog catalog;
  for (const Replica& replica : replicas) catalog.add(replica.identity.point.lattice);
  std::vector<LatticeRecord> records;
  for (const auto& [id, cell] : catalog) records.push_back({id, cell.name(), lattice_toml(cell)});
  return records;
}

hdf5::Handle create_part_file(const std::filesystem::path& path) {
  constexpr std::string_view action = "set up file access";
  const hdf5::Handle access = hdf5::lockless_access();
  // This file format has checksums on its metadata, but no open-for-writing mark that a kill would
  // leave set.
  hdf5::check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18), action);
  // One block at the front of the file holds the headers of all the tables.
  hdf5::check(H5Pset_meta_block_size(access, 24576), action);
  hdf5::check(H5Pset_small_data_block_size(access, 0), action);
  return {H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, access), "create the file"};
}

/// Of fixed length, unlike other text, because HDF5 has no checksum on variable-length text.
void write_format_name(hid_t file) {
  constexpr std::string_view action = "write the attribute format";
  const hdf5::Handle type(H5Tcopy(H5T_C_S1), action);
  hdf5::check(H5Tset_size(type, part_format_name.size() + 1), action);
  const hdf5::Handle space(H5Screate(H5S_SCALAR), action);
  const hdf5::Handle attribute(H5Acreate2(file, "format", type, space, H5P_DEFAULT, H5P_DEFAULT),
                               action);
  hdf5::check(H5Awrite(attribute, type, std::string(part_format_name).c_str()), action);
}

template <class Record>
void create_filled(hid_t file, const std::string& name, std::vector<Record> records) {
  const Table table = Table::create(file, name, fields_of(records), records.size());
  write_records(table, 0, std::move(records));
}

void create_tables(hid_t file, const Campaign& campaign, std::uint64_t ranks,
                   std::vector<Task> tasks) {
  const PartSizes sizes = place_segments(tasks);
  const std::uint64_t running_slots = ranks * running_slots_per_rank;
  std::vector<SegmentRecord> segments(tasks.size());
  std::transform(tasks.begin(), tasks.end(), segments.begin(), record_of);

  describe_observables(file, observables_for(Layout(sizes.columns)));
  create_filled(file, "lattices", lattices_of(campaign.replicas));
  create_filled(file, "plan", plan_of(campaign.replicas));
  create_filled(file, "segments", std::move(segments));
  Table::create(file, "progress", fields_of<ProgressRecord>(), tasks.size());
  Table::create(file, "checkpoints", fields_of<CheckpointRecord>(), tasks.size() + running_slots);
  Table::create(file, "bins", row_fields(sizes.columns), sizes.rows);
  Table::create(file, "series", series_fields(), sizes.samples);
}

void describe_launch(hid_t file, const Campaign& campaign, const PartHeader& header) {
  write_format_name(file);
  const bool is_plain = std::ranges::all_of(campaign.replicas, [](const Replica& replica) {
    return is_plain_point(replica.identity.point);
  });
  hdf5::write_attribute(file, "format_version",
                        is_plain ? plain_store_format_version : store_format_version);
  const hdf5::Handle launch = hdf5::create_group(file, "launch");
  hdf5::write_attribute(launch, "program_version", program_version());
  hdf5::write_attribute(launch, "commit", program_commit());
  hdf5::write_attribute(launch, "command", header.command);
  hdf5::write_attribute(launch, "shard",
                        fmt::format("{}/{}", header.shard.index, header.shard.count));
  hdf5::write_attribute(launch, "ranks", static_cast<std::int64_t>(header.ranks));
  hdf5::write_attribute(launch, "campaign_source", campaign.source_text);
  hdf5::write_attribute(launch, "campaign", campaign.resolved_text);
}

}  // namespace

void create_part(const std::filesystem::path& path, const Campaign& campaign,
                 const PartHeader& header, std::vector<Task> tasks) {
  const std::filesystem::path draft = draft_of(path);
  try {
    hdf5::Handle file = create_part_file(draft);
    describe_launch(file, campaign, header);
    create_tables(file, campaign, header.ranks, std::move(tasks));
    file.close();
    sync_to_disk(draft);
    std::filesystem::rename(draft, path);
    sync_to_disk(path.parent_path());
  } catch (const std::runtime_error& error) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw std::runtime_error(
        fmt::format("cannot create {}: {}. Check the directory's permissions, free space and "
                    "quota, then run the same command again.",
                    shown(path), error.what()));
  }
}

}  // namespace loopworm
