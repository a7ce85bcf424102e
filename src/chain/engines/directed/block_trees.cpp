#include "chain/engines/directed/block_trees.hpp"

#include <algorithm>

namespace loopworm {
namespace {

BlockTrees::Extent reversed_if(bool is_reversed, const BlockTrees::Extent& extent) {
  return is_reversed ? BlockTrees::Extent{extent.last, extent.first, -extent.shift} : extent;
}

}  // namespace

BlockTrees::Tree BlockTrees::plant(BlockId block, bool is_backwards) {
  if (block >= nodes_.size()) {
    nodes_.resize(blocks_.ids());
    extents_.resize(blocks_.ids());
  }
  const std::uint32_t length = blocks_[block].length;
  // Field by field: a whole node would be built on the stack, and stall its own copy.
  Node& node = nodes_[block];
  node.children = {};
  node.parent = root_mark;
  node.sites = node.own_sites = length;
  node.is_backwards = is_backwards;
  node.owes_reversal = node.knows_extent = false;
  return block;
}

void BlockTrees::pass_down(BlockId block) {
  Node& node = nodes_[block];
  const bool owes = std::exchange(node.owes_reversal, false);
  const auto [left, right] = node.children;
  // Whether it owes one is a coin toss, so there is no branch. Node 0's flag means nothing.
  node.children[static_cast<unsigned>(owes)] = left;
  node.children[static_cast<unsigned>(!owes)] = right;
  node.is_backwards ^= owes;
  node.knows_extent = false;
  nodes_[left].owes_reversal ^= owes;
  nodes_[right].owes_reversal ^= owes;
}

void BlockTrees::recount(BlockId block) {
  Node& node = nodes_[block];
  node.sites = node.own_sites + nodes_[node.children[0]].sites + nodes_[node.children[1]].sites;
  node.knows_extent = false;
}

void BlockTrees::rotate_to_root(BlockId block) {
  Node* const nodes = nodes_.data();
  // The block's branches and its parent are kept here, and written once it has arrived.
  std::array<BlockId, 2> branches = nodes[block].children;
  BlockId above = nodes[block].parent;
  BlockId replaced = block;
  const auto hang = [&](BlockId parent, unsigned side, BlockId child) {
    Node& node = nodes[parent];
    node.children[side] = child;
    nodes[child].parent = parent;
    node.sites = node.own_sites + nodes[child].sites + nodes[node.children[1 - side]].sites;
    return parent;
  };
  while ((above & root_mark) == 0) {
    const BlockId parent = above;
    const auto side = static_cast<unsigned>(nodes[parent].children[1] == replaced);
    const BlockId grandparent = nodes[parent].parent;
    if ((grandparent & root_mark) != 0) {
      branches[1 - side] = hang(parent, side, branches[1 - side]);
      above = grandparent;
      break;
    }
    above = nodes[grandparent].parent;
    replaced = grandparent;
    if (nodes[grandparent].children[side] == parent) {
      const BlockId lowered = hang(grandparent, side, nodes[parent].children[1 - side]);
      nodes[parent].children[1 - side] = lowered;
      nodes[lowered].parent = parent;
    } else {
      branches[side] = hang(grandparent, 1 - side, branches[side]);
    }
    branches[1 - side] = hang(parent, side, branches[1 - side]);
  }
  nodes[block].children[0] = branches[0];
  nodes[branches[0]].parent = block;
  hang(block, 1, branches[1]);
  nodes[block].parent = above;
}

void BlockTrees::splay(BlockId block) {
  pending_.clear();
  for (BlockId node = block; !is_root(node);) pending_.push_back(node = nodes_[node].parent);
  std::for_each(pending_.rbegin(), pending_.rend(), [&](BlockId node) { pass_down(node); });
  pass_down(block);
  rotate_to_root(block);
}

BlockId BlockTrees::splay_end(Tree tree, unsigned side) {
  BlockId end = tree;
  for (pass_down(end); nodes_[end].children[side] != 0; pass_down(end)) {
    end = nodes_[end].children[side];
  }
  if (end != tree) rotate_to_root(end);
  return end;
}

BlockTrees::Tree BlockTrees::root_of(BlockId block) const {
  while (!is_root(block)) block = nodes_[block].parent;
  return block;
}

BlockTrees::Tree BlockTrees::detach(Tree root, unsigned side) {
  const Tree branch = std::exchange(nodes_[root].children[side], 0);
  nodes_[branch].parent = root_mark;
  recount(root);
  return branch;
}

void BlockTrees::attach(Tree root, unsigned side, Tree branch) {
  nodes_[root].children[side] = branch;
  nodes_[branch].parent = root;
  recount(root);
}

Site BlockTrees::next_on_loop(Tree root, unsigned side) const {
  // The nearest end of that side's branch; without one, the far end of the whole tree.
  BlockId node = nodes_[root].children[side] != 0 ? nodes_[root].children[side] : root;
  for (unsigned end = 1 - side;; node = nodes_[node].children[end]) {
    end ^= static_cast<unsigned>(nodes_[node].owes_reversal);
    if (nodes_[node].children[end] != 0) continue;
    const std::span<const Site> sites = blocks_[node].span();
    return (end == 1) != nodes_[node].is_backwards ? sites.back() : sites.front();
  }
}

BlockTrees::Extent BlockTrees::known_extent(Tree tree) const {
  return reversed_if(nodes_[tree].owes_reversal, extents_[tree]);
}

BlockTrees::Extent BlockTrees::joined(const Extent& front, const Extent& back) const {
  return {front.first, back.last,
          front.shift + lattice_.shift_between(front.last, back.first) + back.shift};
}

BlockTrees::Extent BlockTrees::extent(Tree tree) {
  // A tree can be too deep for recursion. Children come after their parents in this list.
  pending_.assign(nodes_[tree].knows_extent ? 0 : 1, tree);
  for (std::size_t i = 0; i < pending_.size(); ++i) {
    for (const BlockId child : nodes_[pending_[i]].children) {
      if (child != 0 && !nodes_[child].knows_extent) pending_.push_back(child);
    }
  }
  std::for_each(pending_.rbegin(), pending_.rend(), [&](BlockId block) {
    Node& node = nodes_[block];
    const std::span<const Site> sites = blocks_[block].span();
    Extent whole =
        reversed_if(node.is_backwards, {sites.front(), sites.back(), lattice_.shift_along(sites)});
    if (node.children[0] != 0) whole = joined(known_extent(node.children[0]), whole);
    if (node.children[1] != 0) whole = joined(whole, known_extent(node.children[1]));
    extents_[block] = whole;
    node.knows_extent = true;
  });
  return known_extent(tree);
}

void BlockTrees::append_sites(Tree tree, std::vector<Site>& sites) const {
  std::vector<std::pair<BlockId, bool>> waiting;
  bool is_reversed = false;
  while (tree != 0 || !waiting.empty()) {
    for (; tree != 0; tree = nodes_[tree].children[static_cast<unsigned>(is_reversed)]) {
      is_reversed ^= nodes_[tree].owes_reversal;
      waiting.emplace_back(tree, is_reversed);
    }
    std::tie(tree, is_reversed) = waiting.back();
    waiting.pop_back();
    const std::span<const Site> own = blocks_[tree].span();
    if (is_reversed != nodes_[tree].is_backwards) {
      sites.insert(sites.end(), own.rbegin(), own.rend());
    } else {
      sites.insert(sites.end(), own.begin(), own.end());
    }
    tree = nodes_[tree].children[static_cast<unsigned>(!is_reversed)];
  }
}

}  // namespace loopworm
