// Long strands as treaps (Seidel and Aragon, doi:10.1007/BF01940876) whose nodes are pieces of up
// to a page. Cutting, joining and reversing take a time that grows as the logarithm of the length.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "chain/engines/general/pages.hpp"
#include "lattice/torus.hpp"

namespace loopworm::general {

/// A node, by the number of its page. A root stands for its strand, and 0 for an empty one.
using Tree = std::uint32_t;

class PieceTrees {
 public:
  PieceTrees(const Torus& torus, Pages& pages, Addresses& addresses, std::uint32_t piece_length)
      : torus_(torus), pages_(pages), addresses_(addresses), piece_length_(piece_length) {}

  [[nodiscard]] std::uint32_t length(Tree tree) const { return nodes_[tree].total; }
  [[nodiscard]] Tree root_of(Tree piece) const {
    while (nodes_[piece].parent != 0) piece = nodes_[piece].parent;
    return piece;
  }
  /// As `doubled_shift` has it. Each piece's is worked out when it is first asked for.
  Shift shift(Tree tree);

  Passage first(Tree tree);
  /// A passage of a piece, in either direction.
  [[nodiscard]] Passage* find(Tree piece, Passage passage) const {
    return kernels_.find(passages_of(piece) + nodes_[piece].length, passage.key());
  }
  /// The same as a position along the strand, in a piece that stands alone.
  [[nodiscard]] std::uint32_t position_of(Tree piece, Passage passage) const;

  /// Leaves a piece standing alone, and returns the strand before it and after it.
  std::pair<Tree, Tree> detach(Tree piece);
  Tree last_piece(Tree tree) { return end_of(tree, 1); }
  /// Puts `added` in place of a lone piece's first passages, which move to `removed`. At least one
  /// stays, and the first that does is now entered by `leg`.
  Tree trade_front(Tree piece, std::span<Passage> removed, std::span<const Passage> added, Leg leg);

  Tree append(Tree tree, std::span<const Passage> passages);
  Tree join(Tree front, Tree back);
  void reverse(Tree tree) { reverse_if(nodes_[tree], true); }
  /// Moves a whole strand to the tip at `target`, and frees its pages. Returns the end.
  Passage* unload(Tree tree, Passage* target);

  /// Calls `visit(passage)` along the strand.
  template <class Visit>
  void for_each(Tree tree, Visit&& visit, bool is_reversed = false) const {
    if (tree == 0) return;
    const Node& node = nodes_[tree];
    const Passage* const passages = passages_of(tree);
    for_each(node.children[is_reversed ? 1 : 0], visit, is_reversed != node.owes_reversal);
    for (std::uint32_t i = 0; i < node.length; ++i) {
      visit(is_reversed != node.is_backwards ? passages[node.length - 1 - i].reversed()
                                             : passages[i]);
    }
    for_each(node.children[is_reversed ? 0 : 1], visit, is_reversed != node.owes_reversal);
  }

  /// A number that the user of a root may keep with it.
  std::uint32_t& note(Tree root) { return nodes_[root].note; }

 private:
  struct alignas(32) Node {
    Tree parent = 0;
    std::array<Tree, 2> children{};
    std::uint32_t length = 0;
    std::uint32_t total = 0;  ///< With its descendants.
    std::uint32_t note = 0;
    bool is_backwards = false;   ///< Its own array runs against the strand.
    bool owes_reversal = false;  ///< Its children have yet to be reversed.
    bool knows_own_shift = false;
    bool knows_total_shift = false;
  };
  /// Both in the direction of the piece's own array, so that a reversal leaves them alone.
  struct Shifts {
    Shift own;
    Shift total;
  };

  [[nodiscard]] Passage* passages_of(Tree piece) const { return pages_.at(piece * page_size); }
  Tree plant(std::span<const Passage> passages);
  /// Whether it must is a coin toss, so this has no branch.
  static void reverse_if(Node& node, bool must) {
    const Tree change = (node.children[0] ^ node.children[1]) & -static_cast<Tree>(must);
    node.children[0] ^= change;
    node.children[1] ^= change;
    node.is_backwards ^= must;
    node.owes_reversal ^= must;
  }
  void pay_reversal(Tree tree);
  void pay_reversals_down_to(Tree piece);
  void straighten(Tree piece);
  Tree end_of(Tree tree, unsigned side);

  const Torus& torus_;
  Pages& pages_;
  Addresses& addresses_;
  std::uint32_t piece_length_;
  PassageKernels kernels_ = passage_kernels();
  /// Node 0 stays empty, but for its parent and its flags.
  std::vector<Node> nodes_ = std::vector<Node>(1);
  std::vector<Shifts> shifts_;
};

}  // namespace loopworm::general
