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
  if (piece >= nodes_.size()) {
    nodes_.resize(piece + 1);
    shifts_.resize(piece + 1);
  }
  nodes_[piece] = {};
  nodes_[piece].length = nodes_[piece].total = static_cast<std::uint32_t>(passages.size());
  std::memcpy(passages_of(piece), passages.data(), passages.size_bytes());
  addresses_.set(passages, piece * page_size);
  return piece;
}

[[gnu::always_inline]] inline void PieceTrees::pay_reversal(Tree tree) {
  const bool owes = std::exchange(nodes_[tree].owes_reversal, false);
  const auto [front, back] = nodes_[tree].children;
  reverse_if(nodes_[front], owes);
  reverse_if(nodes_[back], owes);
}

void PieceTrees::pay_reversals_down_to(Tree piece) {
  if (nodes_[piece].parent != 0) pay_reversals_down_to(nodes_[piece].parent);
  pay_reversal(piece);
}

void PieceTrees::straighten(Tree piece) {
  Node& node = nodes_[piece];
  if (!std::exchange(node.is_backwards, false)) return;
  kernels_.reverse(passages_of(piece), passages_of(piece) + node.length);
  shifts_[piece] = {-shifts_[piece].own, -shifts_[piece].total};
}

/// The first piece (side 0) or the last, with no reversal owed above or below it.
Tree PieceTrees::end_of(Tree tree, unsigned side) {
  for (pay_reversal(tree); nodes_[tree].children[side] != 0; pay_reversal(tree)) {
    tree = nodes_[tree].children[side];
  }
  return tree;
}

Tree PieceTrees::join(Tree front, Tree back) {
  std::array<Tree, 2> rest = {front, back};
  Tree root = 0;
  Tree parent = 0;
  Tree* link = &root;
  while (std::min(rest[0], rest[1]) != 0) {
    const auto side = static_cast<unsigned>(priority_of(rest[1]) > priority_of(rest[0]));
    const Tree top = *link = rest[side];
    pay_reversal(top);
    Node& node = nodes_[top];
    node.total = length(rest[0]) + length(rest[1]);
    node.knows_total_shift = false;
    node.parent = std::exchange(parent, top);
    link = &node.children[1 - side];
    rest[side] = *link;
  }
  *link = rest[0] | rest[1];
  nodes_[*link].parent = parent;
  return root;
}

Passage PieceTrees::first(Tree tree) {
  const Tree piece = end_of(tree, 0);
  straighten(piece);
  return *passages_of(piece);
}

std::uint32_t PieceTrees::position_of(Tree piece, Passage passage) const {
  const auto index = static_cast<std::uint32_t>(find(piece, passage) - passages_of(piece));
  return nodes_[piece].is_backwards ? nodes_[piece].length - 1 - index : index;
}

std::pair<Tree, Tree> PieceTrees::detach(Tree piece) {
  pay_reversals_down_to(piece);
  Node& lone = nodes_[piece];
  std::array<Tree, 2> sides = std::exchange(lone.children, {});
  for (Tree child = piece, parent = std::exchange(lone.parent, 0); parent != 0;) {
    Node& node = nodes_[parent];
    const auto side = static_cast<unsigned>(node.children[1] == child);
    const Tree adopted = node.children[side] = std::exchange(sides[1 - side], parent);
    nodes_[adopted].parent = parent;
    node.total = node.length + length(adopted) + length(node.children[1 - side]);
    node.knows_total_shift = false;
    child = std::exchange(parent, node.parent);
  }
  nodes_[sides[0]].parent = nodes_[sides[1]].parent = 0;
  lone.total = lone.length;
  lone.knows_total_shift = false;
  return {sides[0], sides[1]};
}

Tree PieceTrees::trade_front(Tree piece, std::span<Passage> removed, std::span<const Passage> added,
                             Leg leg) {
  straighten(piece);
  Passage* const begin = passages_of(piece);
  std::copy_n(begin, removed.size(), removed.begin());
  addresses_.set(removed, 0);

  // The piece takes what would not fill a page of its own, if there is room.
  const std::size_t kept = nodes_[piece].length - removed.size();
  const std::size_t odd =
      added.size() < piece_length_ ? added.size() : added.size() % piece_length_;
  const std::span<const Passage> taken = added.last(odd + kept <= piece_length_ ? odd : 0);
  std::memmove(begin + taken.size(), begin + removed.size(), kept * sizeof(Passage));
  std::copy(taken.begin(), taken.end(), begin);
  begin[taken.size()] = begin[taken.size()].entered_by(leg);
  addresses_.set(taken, piece * page_size);
  nodes_[piece] = {};
  nodes_[piece].length = nodes_[piece].total = static_cast<std::uint32_t>(taken.size() + kept);
  return join(append(0, added.first(added.size() - taken.size())), piece);
}

Tree PieceTrees::append(Tree tree, std::span<const Passage> passages) {
  Tree added = 0;
  while (!passages.empty()) {
    const std::size_t taken = std::min<std::size_t>(passages.size(), piece_length_);
    added = join(added, plant(passages.first(taken)));
    passages = passages.subspan(taken);
  }
  return join(tree, added);
}

Passage* PieceTrees::unload(Tree tree, Passage* target) {
  while (tree != 0) {
    pay_reversal(tree);
    straighten(tree);
    const Node& node = nodes_[tree];
    if (node.children[0] != 0) target = unload(node.children[0], target);
    addresses_.set({passages_of(tree), node.length}, 0);
    target = std::copy_n(passages_of(tree), node.length, target);
    pages_.free_page(tree);
    tree = node.children[1];
  }
  return target;
}

Shift PieceTrees::shift(Tree tree) {
  if (tree == 0) return {};
  Node& node = nodes_[tree];
  Shifts& shifts = shifts_[tree];
  if (!std::exchange(node.knows_total_shift, true)) {
    if (!std::exchange(node.knows_own_shift, true)) {
      shifts.own = doubled_shift(torus_, {passages_of(tree), node.length});
    }
    pay_reversal(tree);
    const Shift below = shift(node.children[0]) + shift(node.children[1]);
    shifts.total = shifts.own + (node.is_backwards ? -below : below);
  }
  return node.is_backwards ? -shifts.total : shifts.total;
}

}  // namespace loopworm::general
