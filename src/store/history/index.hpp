// What the parts of one or more stores hold for each replica. Building the index reads their small
// tables only; rows and configurations are read on request. It never writes and needs no MPI.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "store/format/part.hpp"
#include "store/history/bin_set.hpp"

namespace loopworm {

struct IndexedCheckpoint {
  std::uint64_t position = 0;
  CheckpointRecord record;
  bool damaged = false;  ///< Then only `next_bin` is known, from the segment's progress.
};

enum class CheckpointState : std::uint8_t {
  intact,
  damaged,
  missing,     ///< Its file is not there, as when only the parts were copied.
  unreadable,  ///< Its file is there, and cannot be opened.
};

/// A segment that has begun.
struct IndexedSegment {
  std::size_t part = 0;
  Segment segment;
  ProgressRecord progress;
  std::vector<IndexedCheckpoint> checkpoints;
};

struct History {
  /// The most that any launch planned.
  std::uint64_t bins = 0;
  /// Settings for a replica that has not begun; its revision means nothing.
  Lineage planned;
  std::vector<IndexedSegment> segments;
};

using Histories = std::map<Identity, History>;

/// For each segment of a history, the bins that it holds.
using BinsBySegment = std::vector<BinSet>;

/// What the progress records claim, which needs no reading.
BinsBySegment claimed_bins(const History& history);

/// The bins that belong to the lineage, whichever segment holds them.
BinSet bins_of(const Lineage& lineage, const History& history, const BinsBySegment& held_bins);

/// The lineage with the most bins; among equals, the greatest. The order of parts has no say.
const Lineage& leading_lineage(const History& history, const BinsBySegment& held_bins);

class StoreIndex {
 public:
  /// Throws InputError for a path that is no store, or a store of a newer format, and
  /// UnreadableFile for a part that cannot be opened.
  /// `after_part` may throw to give up.
  explicit StoreIndex(const std::vector<std::filesystem::path>& stores,
                      const std::function<void()>& after_part = {});

  [[nodiscard]] const std::map<ChainPoint, Histories>& points() const { return points_; }
  /// The keys of `points` have any of their lattice's names; this gives the one to show.
  [[nodiscard]] const LatticeCatalog& lattices() const { return lattices_; }
  [[nodiscard]] const History* find(const Identity& identity) const;
  [[nodiscard]] const std::filesystem::path& path_of(std::size_t part) const {
    return parts_[part].path;
  }

  /// Reads the history's rows and says which are intact. `keep(segment, bin)` receives those.
  using BinVisitor = std::function<void(std::size_t, StoredBin)>;
  BinsBySegment verified_bins(const Identity& identity, const History& history,
                              const BinVisitor& keep = {});

  /// Reads the configuration.
  [[nodiscard]] CheckpointState state_of(const IndexedSegment& segment,
                                         const IndexedCheckpoint& checkpoint) const;

  /// Adds to `damage` the rows and checkpoints of the lineage that no intact one makes up for.
  /// Returns the bin that its furthest intact checkpoint has reached.
  std::int64_t audit(const Identity& identity, const History& history,
                     const BinsBySegment& held_bins, const Lineage& lineage);

  /// One sentence for each kind of damage in each file.
  [[nodiscard]] const std::vector<std::string>& damage() const { return damage_; }

  /// Sentences on files that are missing or cannot be opened, but cost no bin.
  [[nodiscard]] std::vector<std::string> remarks() const;

 private:
  struct Part {
    std::filesystem::path path;
    std::unique_ptr<PartReader> reader;
  };
  struct Loss {
    std::size_t sentence = 0;
    std::uint64_t count = 0;
    std::string example;
  };

  void add_part(std::size_t part);
  void add_plan(std::size_t part);
  void add_segments(std::size_t part);
  History& plan(const Replica& replica);
  const PartReader& reader_of(std::size_t part);
  bool was_replaced(const IndexedSegment& segment, const IndexedCheckpoint& checkpoint);
  void note_loss(const std::filesystem::path& file, const std::string& kind, std::uint64_t count,
                 const std::string& example);

  LatticeCatalog lattices_;
  std::vector<Part> parts_;
  std::vector<std::size_t> open_parts_;
  std::map<ChainPoint, Histories> points_;
  std::map<std::string, std::uint64_t> plans_seen_;
  std::map<std::pair<std::filesystem::path, std::string>, Loss> losses_;
  std::vector<std::string> damage_;
  std::vector<std::string> skipped_files_;
  std::map<CheckpointState, std::set<std::filesystem::path>> absent_checkpoints_;
};

}  // namespace loopworm
