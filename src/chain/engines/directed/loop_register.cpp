#include "chain/engines/directed/loop_register.hpp"

namespace loopworm {

void LoopRegister::add_long(BlockTrees::Tree tree) {
  const BlockId id = blocks_.take_id();
  blocks_[id].length = trees_.sites(tree);
  blocks_[id].role = SiteBlock::Role::long_loop;
  trees_.set_owner(tree, id);
  long_loops_.push_back({id, tree});
  add(id);
}

void LoopRegister::remove_long(BlockTrees::Tree tree) {
  const BlockId id = trees_.owner(tree);
  remove(id);
  long_loops_.erase(find_long(id));
  trees_.set_owner(tree, 0);
  blocks_[id].length = 0;
  blocks_[id].role = SiteBlock::Role::unused;
  blocks_.free_id(id);
}

std::vector<LoopRegister::LongLoop>::iterator LoopRegister::find_long(BlockId id) {
  const auto is_it = [id](const LongLoop& loop) { return loop.id == id; };
  return std::find_if(long_loops_.rbegin(), long_loops_.rend(), is_it).base() - 1;
}

void LoopRegister::forget_winding(BlockId id) {
  const auto entry = std::find_if(windings_.rbegin(), windings_.rend(),
                                  [id](const auto& winding) { return winding.first == id; });
  census_.count_winding(entry->second, -1);
  windings_.erase(entry.base() - 1);
  blocks_[id].winds = false;
}

Shift LoopRegister::shift_around(BlockId id) {
  if (blocks_[id].role == SiteBlock::Role::loop) {
    const std::span<const Site> sites = blocks_[id].span();
    return lattice_.shift_along(sites) + lattice_.shift_between(sites.back(), sites.front());
  }
  const auto [first, last, shift] = trees_.extent(trees_.root_of(find_long(id)->piece));
  return shift + lattice_.shift_between(last, first);
}

std::int64_t LoopRegister::squared_windings() {
  for (const BlockId id : awaiting_winding_) {
    SiteBlock& loop = blocks_[id];
    loop.awaits_winding = false;
    if (loop.length < shortest_winding_ || loop.role == SiteBlock::Role::piece) continue;
    const Shift shift = shift_around(id);
    if (shift == Shift{}) continue;
    loop.winds = true;
    census_.count_winding(windings_.emplace_back(id, lattice_.winding_of(shift)).second, 1);
  }
  awaiting_winding_.clear();
  return census_.squared_windings;
}

const LoopCensus& LoopRegister::census() {
  has_changed_ = false;
  squared_windings();
  if (!longest_is_bound_) return census_;
  std::uint32_t longest = 0;
  for (const LongLoop& loop : long_loops_) longest = std::max(longest, blocks_[loop.id].length);
  for (BlockId id = 1; longest < longest_block_ && id < blocks_.ids(); ++id) {
    const SiteBlock& block = blocks_[id];
    longest = std::max(longest, block.role == SiteBlock::Role::loop ? block.length : 0);
  }
  census_.longest = longest;
  longest_is_bound_ = false;
  return census_;
}

Configuration LoopRegister::save() const {
  LoopEncoder encoder(lattice_);
  for (BlockId id = 1; id < blocks_.ids(); ++id) {
    if (blocks_[id].role == SiteBlock::Role::loop) encoder.add(blocks_[id].span());
  }
  Trail sites;
  for (const LongLoop& loop : long_loops_) {
    sites.clear();
    trees_.append_sites(trees_.root_of(loop.piece), sites);
    encoder.add(sites);
  }
  return encoder.finish();
}

}  // namespace loopworm
