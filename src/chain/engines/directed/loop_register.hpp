// The census of the closed loops, kept up to date as they come and go.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "chain/configuration.hpp"
#include "chain/engines/directed/block_trees.hpp"
#include "measure/census.hpp"

namespace loopworm {

class LoopRegister {
 public:
  LoopRegister(const Lattice& lattice, Blocks& blocks, BlockTrees& trees)
      : lattice_(lattice),
        blocks_(blocks),
        trees_(trees),
        shortest_winding_(lattice.shortest_winding()) {}

  /// A block that is a whole loop. Its sites may be filled in until the next census.
  void add(BlockId id) {
    SiteBlock& loop = blocks_[id];
    if (loop.length >= shortest_winding_ && !loop.awaits_winding) {
      loop.awaits_winding = true;
      awaiting_winding_.push_back(id);
    }
    has_changed_ = true;
    census_.count_loop(loop.length, 1);
    census_.longest = std::max<std::uint64_t>(census_.longest, loop.length);
    longest_block_ = std::max(longest_block_, loop.role == SiteBlock::Role::loop ? loop.length : 0);
  }

  /// Call it while the block still has its length.
  void remove(BlockId id) {
    SiteBlock& loop = blocks_[id];
    has_changed_ = true;
    census_.count_loop(loop.length, -1);
    longest_is_bound_ |= loop.length == census_.longest;
    if (loop.winds) [[unlikely]] {
      forget_winding(id);
    }
  }

  void add_long(BlockTrees::Tree tree);
  void remove_long(BlockTrees::Tree tree);

  [[nodiscard]] std::uint64_t bonds() const { return census_.bonds; }
  /// Since the last census.
  [[nodiscard]] bool has_changed() const { return has_changed_; }
  /// Windings and the longest loop wait until these are called, since most loops are short-lived.
  [[gnu::noinline]] std::int64_t squared_windings();
  [[gnu::noinline]] const LoopCensus& census();

  [[nodiscard]] Configuration save() const;

 private:
  struct LongLoop {
    BlockId id;
    BlockId piece;  ///< Any of them.
  };

  [[nodiscard]] std::vector<LongLoop>::iterator find_long(BlockId id);
  [[nodiscard]] Shift shift_around(BlockId id);
  [[gnu::noinline]] void forget_winding(BlockId id);

  const Lattice& lattice_;
  Blocks& blocks_;
  BlockTrees& trees_;
  std::uint32_t shortest_winding_;
  std::vector<BlockId> awaiting_winding_;
  /// Both are few, and the latest change most often.
  std::vector<std::pair<BlockId, Coordinates>> windings_;
  std::vector<LongLoop> long_loops_;
  LoopCensus census_;
  bool has_changed_ = true;
  bool longest_is_bound_ = false;
  /// No loop of one block has ever been longer.
  std::uint32_t longest_block_ = 0;
};

}  // namespace loopworm
