#include "store/format/segment.hpp"

namespace loopworm {

SegmentRecord record_of(const Task& task) {
  const Segment& segment = task.segment;
  const CheckpointAddress source = task.source.value_or(CheckpointAddress{});
  return {.identity = identity_text(task.identity),
          .burn_in = segment.lineage.burn_in,
          .spacing = segment.lineage.spacing,
          .recolor_every = segment.lineage.recolor_every,
          .revisions = segment.lineage.revisions_text(),
          .first_bin = segment.first_bin,
          .end_bin = segment.end_bin,
          .first_row = segment.first_row,
          .first_sample = segment.first_sample,
          .source_part = source.part,
          .source_checkpoint = source.position};
}

std::optional<Task> task_of(const SegmentRecord& record, const LatticeCatalog& lattices) {
  std::optional<Identity> identity = parse_identity(record.identity, lattices);
  Lineage lineage{0, {}, record.burn_in, record.spacing, record.recolor_every};
  if (!identity || !lineage.read_revisions(record.revisions)) return std::nullopt;
  if (record.end_bin <= std::max<std::int64_t>(record.first_bin, 0)) return std::nullopt;
  Task task{
      std::move(*identity),
      {std::move(lineage), record.first_bin, record.end_bin, record.first_row, record.first_sample},
      std::nullopt};
  if (!record.source_part.empty()) task.source = {record.source_part, record.source_checkpoint};
  return task;
}

}  // namespace loopworm
