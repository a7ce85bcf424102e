#include "chain/engines/general/loop_book.hpp"

#include <utility>

#include "chain/engines/general/displacement.hpp"

namespace loopworm::general {

void LoopBook::add_long(Tree loop) {
  trees_.note(loop) = static_cast<std::uint32_t>(long_loops_.size());
  long_loops_.push_back(loop);
  longest_long_ = std::max(longest_long_, trees_.length(loop));
  count(trees_.length(loop), 1);
}

void LoopBook::remove_long(Tree loop) {
  std::size_t gap = trees_.note(loop);
  if (gap < counted_long_) {
    count_winding_of_long(loop, -1);
    move_long(--counted_long_, gap);
    gap = counted_long_;
  }
  move_long(long_loops_.size() - 1, gap);
  long_loops_.pop_back();
  if (trees_.length(loop) == longest_long_) knows_longest_long_ = false;
  count(trees_.length(loop), -1);
}

void LoopBook::move_long(std::size_t from, std::size_t to) {
  if (from == to) return;
  long_loops_[to] = long_loops_[from];
  trees_.note(long_loops_[to]) = static_cast<std::uint32_t>(to);
}

bool LoopBook::count_winding(Address block, int sign) {
  const Shift shift = doubled_shift(torus_, short_loop(block));
  if (shift == Shift{}) return false;
  census_.count_winding(winding_of(torus_, shift), sign);
  return true;
}

void LoopBook::count_winding_of_long(Tree loop, int sign) {
  census_.count_winding(winding_of(torus_, trees_.shift(loop)), sign);
}

std::int64_t LoopBook::squared_windings() {
  for (const Address block : awaiting_winding_) {
    Winding& winding = blocks_[block / 2].winding;
    if (winding != Winding::unknown) continue;
    winding = count_winding(block, 1) ? Winding::counted : Winding::none;
  }
  awaiting_winding_.clear();
  while (counted_long_ < long_loops_.size()) count_winding_of_long(long_loops_[counted_long_++], 1);
  return census_.squared_windings;
}

LoopCensus& LoopBook::census() {
  has_changed_ = false;
  squared_windings();
  while (longest_short_ > 0 && short_loops_[longest_short_] == 0) --longest_short_;
  if (!std::exchange(knows_longest_long_, true)) {
    longest_long_ = 0;
    for (const Tree loop : long_loops_)
      longest_long_ = std::max(longest_long_, trees_.length(loop));
  }
  census_.longest = std::max(longest_short_, longest_long_);
  return census_;
}

}  // namespace loopworm::general
