// Long strands as splay trees of blocks (Sleator and Tarjan, J. ACM 32, 652), so that cutting,
// joining and reversing one take a logarithmic time. Tour-improvement codes do the same.
//
//         ┌─── b3 ───┐       The blocks in the tree's order are the strand. A node knows the sites
//        b1 ─┐       b4      below it, and may owe them a reversal, which is passed down when
//            b2              someone looks.
//
// A tree is named by its root, and 0 is the empty one. Its shape decides no result.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "chain/engines/directed/blocks.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

class BlockTrees {
 public:
  using Tree = BlockId;

  /// A stretch of a strand, from its first site to its last.
  struct Extent {
    Site first = 0;
    Site last = 0;
    Shift shift;
  };

  BlockTrees(const Lattice& lattice, const Blocks& blocks) : lattice_(lattice), blocks_(blocks) {}

  /// A tree of this block alone.
  Tree plant(BlockId block, bool is_backwards = false);

  /// Makes a block the root of its tree.
  void splay(BlockId block);
  /// These make the tree's first or last block its root, and return that.
  BlockId splay_first(Tree tree) { return splay_end(tree, 0); }
  BlockId splay_last(Tree tree) { return splay_end(tree, 1); }

  /// Each of the following needs a root that has just been splayed, planted or attached to.
  /// Whether the strand runs through the block's array from its end.
  [[nodiscard]] bool is_backwards(Tree root) const { return nodes_[root].is_backwards; }
  [[nodiscard]] Tree before(Tree root) const { return nodes_[root].children[0]; }
  [[nodiscard]] Tree after(Tree root) const { return nodes_[root].children[1]; }
  /// Cuts off and returns what comes before (side 0) or after (side 1) the root's own block.
  Tree detach(Tree root, unsigned side);
  /// That side of the root must be empty.
  void attach(Tree root, unsigned side, Tree branch);
  /// The site next to the root's block on one side, where the strand is a loop.
  [[nodiscard]] Site next_on_loop(Tree root, unsigned side) const;

  void reverse(Tree tree) { nodes_[tree].owes_reversal ^= tree != 0; }
  [[nodiscard]] std::uint32_t sites(Tree tree) const { return nodes_[tree].sites; }
  /// Works out only what has changed since the last call.
  Extent extent(Tree tree);
  /// Appends the strand's sites.
  void append_sites(Tree tree, std::vector<Site>& sites) const;

  /// A number that a tree keeps while it is splayed: the long loop that it is, or 0.
  [[nodiscard]] BlockId owner(Tree tree) const { return nodes_[tree].parent & ~root_mark; }
  void set_owner(Tree tree, BlockId owner) { nodes_[tree].parent = owner | root_mark; }
  /// The root of the tree that holds a block.
  [[nodiscard]] Tree root_of(BlockId block) const;

 private:
  static constexpr BlockId root_mark = 1U << 31U;

  struct Node {
    std::array<BlockId, 2> children{};
    BlockId parent = root_mark;
    std::uint32_t sites = 0;
    std::uint32_t own_sites = 0;
    bool is_backwards = false;
    bool owes_reversal = false;
    bool knows_extent = false;  ///< Then so do all below it.
  };

  [[nodiscard]] bool is_root(BlockId block) const {
    return (nodes_[block].parent & root_mark) != 0;
  }
  [[gnu::always_inline]] inline void pass_down(BlockId block);
  void recount(BlockId block);
  void rotate_to_root(BlockId block);
  BlockId splay_end(Tree tree, unsigned side);
  [[nodiscard]] Extent known_extent(Tree tree) const;
  [[nodiscard]] Extent joined(const Extent& front, const Extent& back) const;

  const Lattice& lattice_;
  const Blocks& blocks_;
  /// By block. Node 0 stays empty.
  std::vector<Node> nodes_ = std::vector<Node>(1);
  /// Of each node's tree, before the reversal that it owes.
  std::vector<Extent> extents_;
  std::vector<BlockId> pending_;
};

}  // namespace loopworm
