// The closed loops and their census, kept up to date as they come and go.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "chain/engines/general/piece_trees.hpp"
#include "measure/census.hpp"

namespace loopworm::general {

class LoopBook {
 public:
  LoopBook(const Torus& torus, Pages& pages, PieceTrees& trees)
      : torus_(torus), pages_(pages), trees_(trees), shortest_winding_(torus.shortest_winding()) {}

  /// A loop that is one block.
  void add_short(Address block, std::uint32_t length) {
    if (block / 2 >= blocks_.size()) [[unlikely]] {
      blocks_.resize(pages_.end() / 2);
    }
    blocks_[block / 2] = {static_cast<std::uint8_t>(length), Winding::none};
    if (length >= shortest_winding_) {
      blocks_[block / 2].winding = Winding::unknown;
      awaiting_winding_.push_back(block);
    }
    count_short(length, 1);
  }
  /// Call it while the block still holds the loop.
  void remove_short(Address block) {
    ShortLoop& loop = blocks_[block / 2];
    if (loop.winding == Winding::counted) [[unlikely]] {
      count_winding(block, -1);
    }
    loop.winding = Winding::none;
    count_short(loop.length, -1);
  }
  /// All that a doubled edge needs, since it has no block and never winds.
  void count_short(std::uint32_t length, int sign) {
    short_loops_[length] += sign;
    if (sign > 0) longest_short_ = std::max(longest_short_, length);
    count(length, sign);
  }
  [[nodiscard]] std::span<Passage> short_loop(Address block) const {
    return {pages_.at(block), blocks_[block / 2].length};
  }

  void add_long(Tree loop);
  void remove_long(Tree loop);
  [[nodiscard]] std::span<const Tree> long_loops() const { return long_loops_; }

  [[nodiscard]] std::uint64_t bonds() const { return census_.bonds; }
  /// Since the last census.
  [[nodiscard]] bool has_changed() const { return has_changed_; }
  /// Windings and the longest loop wait until these are called, since most loops are short-lived.
  [[gnu::noinline]] std::int64_t squared_windings();
  [[gnu::noinline]] LoopCensus& census();

 private:
  enum class Winding : std::uint8_t { none, unknown, counted };
  struct ShortLoop {
    std::uint8_t length = 0;
    Winding winding = Winding::none;
  };

  void count(std::uint32_t length, int sign) {
    has_changed_ = true;
    census_.count_loop(length, sign);
  }
  /// Returns whether the loop winds.
  [[gnu::noinline]] bool count_winding(Address block, int sign);
  void count_winding_of_long(Tree loop, int sign);
  void move_long(std::size_t from, std::size_t to);

  const Torus& torus_;
  Pages& pages_;
  PieceTrees& trees_;
  std::uint32_t shortest_winding_;
  /// By half their address.
  std::vector<ShortLoop> blocks_;
  /// Blocks that may have been freed since.
  std::vector<Address> awaiting_winding_;
  /// By length.
  std::array<std::uint32_t, page_size + 1> short_loops_{};
  std::uint32_t longest_short_ = 0;  ///< An upper bound.
  /// Each root notes its position here. The windings of the first `counted_long_` are counted.
  std::vector<Tree> long_loops_;
  std::size_t counted_long_ = 0;
  std::uint32_t longest_long_ = 0;
  bool knows_longest_long_ = true;
  LoopCensus census_;
  bool has_changed_ = true;
};

}  // namespace loopworm::general
