#include "chain/engines/general/piece_trees.hpp"

#include <algorithm>
#include <cstring>

#include "chain/engines/general/displacement.hpp"

namespace loopworm::general {
namespace {

/// Scrambled, so that the trees' shapes are random. They have no influence on the chain.
std::uint32_t priority_of(Tree piece) {
  const std::uint32_t mixed = piece * 0x9E3779B1U;
  return (mixed ^ mixed >> 15U) * 0x85EBCA6BU;
}

}  // namespace

Tree PieceTrees::plant(std::span<const Passage> passages) {
  const Tree piece = pages_.take_page();
  if (piece >= nodes_.size()) nodes_.resize(piece + 1);
  nodes_[piece] = {};
  nodes_[piece].length = nodes_[piece].total = static_cast<std::uint32_t>(passages.size());
  std::memcpy(passages_of(piece), passages.data(), passages.size_bytes());
  addresses_.set(passages, piece * page_size);
  return piece;
}

void PieceTrees::reverse(Tree tree) {
  Node& node = nodes_[tree];
  std::swap(node.children[0], node.children[1]);
  node.is_backwards = !node.is_backwards;
  node.owes_reversal = !node.owes_reversal;
  node.total_shift = -node.total_shift;
}

void PieceTrees::pay_reversal(Tree tree) {
  if (!std::exchange(nodes_[tree].owes_reversal, false)) return;
  for (const Tree child : nodes_[tree].children) reverse(child);
}

void PieceTrees::pay_reversals_down_to(Tree piece) {
  if (nodes_[piece].parent != 0) pay_reversals_down_to(nodes_[piece].parent);
  pay_reversal(piece);
}

void PieceTrees::straighten(Tree piece) {
  Node& node = nodes_[piece];
  if (!std::exchange(node.is_backwards, false)) return;
  kernels_.reverse(passages_of(piece), passages_of(piece) + node.length);
  node.own_shift = -node.own_shift;
}

/// The first piece (side 0) or the last, with no reversal owed above or below it.
Tree PieceTrees::end_of(Tree tree, unsigned side) {
  for (pay_reversal(tree); nodes_[tree].children[side] != 0; pay_reversal(tree)) {
    tree = nodes_[tree].children[side];
  }
  return tree;
}

void PieceTrees::resize(Tree piece, std::uint32_t length) {
  const std::uint32_t change = length - std::exchange(nodes_[piece].length, length);
  nodes_[piece].knows_own_shift = false;
  for (; piece != 0; piece = nodes_[piece].parent) {
    nodes_[piece].total += change;
    nodes_[piece].knows_total_shift = false;
  }
}

/// Frees a piece that `end_of` found, and returns the root.
Tree PieceTrees::remove_end(Tree root, Tree piece) {
  resize(piece, 0);
  const Tree parent = nodes_[piece].parent;
  const Tree child = nodes_[piece].children[0] | nodes_[piece].children[1];
  pages_.free_page(piece);
  nodes_[child].parent = parent;
  if (parent == 0) return child;
  nodes_[parent].children[nodes_[parent].children[1] == piece ? 1 : 0] = child;
  return root;
}

Tree PieceTrees::adopt(Tree parent, unsigned side, Tree child) {
  Node& node = nodes_[parent];
  node.children[side] = child;
  nodes_[child].parent = parent;
  node.total = node.length + length(node.children[0]) + length(node.children[1]);
  node.knows_total_shift = false;
  return parent;
}

Tree PieceTrees::merge(Tree front, Tree back) {
  Tree root = front | back;
  if (front != 0 && back != 0) {
    if (priority_of(front) > priority_of(back)) {
      pay_reversal(front);
      root = adopt(front, 1, merge(nodes_[front].children[1], back));
    } else {
      pay_reversal(back);
      root = adopt(back, 0, merge(front, nodes_[back].children[0]));
    }
  }
  nodes_[root].parent = 0;
  return root;
}

Passage PieceTrees::first(Tree tree) {
  const Tree piece = end_of(tree, 0);
  straighten(piece);
  return *passages_of(piece);
}

Passage* PieceTrees::open(Tree piece, Passage passage) {
  pay_reversals_down_to(piece);
  straighten(piece);
  return find(piece, passage);
}

std::uint32_t PieceTrees::length_from(Tree piece, const Passage* passage) const {
  auto total = static_cast<std::uint32_t>(passages_of(piece) + nodes_[piece].length - passage) +
               length(nodes_[piece].children[1]);
  for (Tree parent = 0; (parent = nodes_[piece].parent) != 0; piece = parent) {
    total += nodes_[parent].children[0] == piece ? length(parent) - length(piece) : 0;
  }
  return total;
}

std::pair<Tree, Tree> PieceTrees::split(Tree piece, const Passage* seam) {
  std::array<Tree, 2> sides = nodes_[piece].children;
  for (Tree child = piece, parent = nodes_[piece].parent; parent != 0;) {
    const unsigned side = nodes_[parent].children[1] == child ? 1 : 0;
    const Tree next = nodes_[parent].parent;
    sides[1 - side] = adopt(parent, side, sides[1 - side]);
    child = std::exchange(parent, next);
  }

  // The shorter part of the piece moves to a new page.
  Passage* const begin = passages_of(piece);
  const std::span<const Passage> front(begin, seam);
  const std::span<const Passage> back(seam, begin + nodes_[piece].length);
  const bool keeps_front = front.size() >= back.size();
  const std::span<const Passage> kept = keeps_front ? front : back;
  const std::span<const Passage> moved = keeps_front ? back : front;
  const Tree other = moved.empty() ? 0 : plant(moved);
  if (kept.data() != begin) std::memmove(begin, kept.data(), kept.size_bytes());
  nodes_[piece] = {};
  nodes_[piece].length = nodes_[piece].total = static_cast<std::uint32_t>(kept.size());
  return {merge(sides[0], keeps_front ? piece : other),
          merge(keeps_front ? other : piece, sides[1])};
}

Tree PieceTrees::append(Tree tree, std::span<const Passage> passages) {
  if (tree != 0 && !passages.empty()) {
    const Tree last = end_of(tree, 1);
    const std::uint32_t before = nodes_[last].length;
    if (before + std::min<std::size_t>(passages.size(), piece_length_ / 2) <= piece_length_) {
      const auto taken =
          passages.first(std::min<std::size_t>(passages.size(), piece_length_ - before));
      straighten(last);
      std::memcpy(passages_of(last) + before, taken.data(), taken.size_bytes());
      addresses_.set(taken, last * page_size);
      resize(last, before + static_cast<std::uint32_t>(taken.size()));
      passages = passages.subspan(taken.size());
    }
  }
  while (!passages.empty()) {
    const std::size_t taken = std::min<std::size_t>(passages.size(), piece_length_);
    tree = merge(tree, plant(passages.first(taken)));
    passages = passages.subspan(taken);
  }
  return tree;
}

Tree PieceTrees::join(Tree front, Tree back) {
  if (front == 0 || back == 0) return front | back;
  // Two short pieces become one, or strands would crumble.
  const Tree last = end_of(front, 1);
  const Tree first = end_of(back, 0);
  const std::uint32_t before = nodes_[last].length;
  const std::uint32_t after = nodes_[first].length;
  if (before + after <= piece_length_) {
    straighten(last);
    straighten(first);
    if (before >= after) {
      std::copy_n(passages_of(first), after, passages_of(last) + before);
      addresses_.set({passages_of(first), after}, last * page_size);
      resize(last, before + after);
      back = remove_end(back, first);
    } else {
      std::memmove(passages_of(first) + before, passages_of(first), after * sizeof(Passage));
      std::copy_n(passages_of(last), before, passages_of(first));
      addresses_.set({passages_of(last), before}, first * page_size);
      resize(first, before + after);
      front = remove_end(front, last);
    }
  }
  return merge(front, back);
}

Tree PieceTrees::take_last(Tree tree, std::span<Passage> target) {
  for (std::size_t wanted = target.size(); wanted > 0;) {
    const Tree last = end_of(tree, 1);
    straighten(last);
    const std::uint32_t length = nodes_[last].length;
    const auto taken = static_cast<std::uint32_t>(std::min<std::size_t>(wanted, length));
    wanted -= taken;
    std::copy_n(passages_of(last) + length - taken, taken, target.data() + wanted);
    if (taken == length) {
      tree = remove_end(tree, last);
    } else {
      resize(last, length - taken);
    }
  }
  addresses_.set(target, 0);
  return tree;
}

Shift PieceTrees::shift(Tree tree) {
  if (tree == 0) return {};
  Node& node = nodes_[tree];
  if (!std::exchange(node.knows_total_shift, true)) {
    if (!std::exchange(node.knows_own_shift, true)) {
      node.own_shift = doubled_shift(torus_, {passages_of(tree), node.length});
    }
    pay_reversal(tree);
    node.total_shift = (node.is_backwards ? -node.own_shift : node.own_shift) +
                       shift(node.children[0]) + shift(node.children[1]);
  }
  return node.total_shift;
}

}  // namespace loopworm::general
