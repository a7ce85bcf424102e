// The operations of `Strands` that involve trees.
#include "chain/engines/directed/strands.hpp"

namespace loopworm {

template <class Label>
void Strands<Label>::relabel(std::span<const Site> sites, BlockId id) {
  const Label label = label_of(id);
  for (const Site site : sites) labels_[site] = label;
}

template <class Label>
BlockTrees::Tree Strands<Label>::new_piece(std::span<const Site> sites) {
  const BlockId id = blocks_.take_id();
  const auto length = static_cast<std::uint32_t>(sites.size());
  std::copy(sites.begin(), sites.end(), blocks_.fill(id, SiteBlock::Role::piece, length));
  relabel(sites, id);
  return trees_.plant(id);
}

template <class Label>
void Strands<Label>::copy_in_order(Site* to, Tree root) const {
  const SiteBlock& piece = blocks_[root];
  const bool is_backwards = trees_.is_backwards(root);
  kernels_.copy(to, piece.sites + (is_backwards ? piece.length - 1 : 0), piece.length,
                is_backwards ? -1 : 1);
}

/// The tip becomes a piece with its own label, and leaves the tip without an id.
template <class Label>
BlockTrees::Tree Strands<Label>::freeze_tip() {
  const auto length = static_cast<std::uint32_t>(tip_.size());
  if (length == 0) {
    blocks_.free_id(tip_id_);
    return 0;
  }
  kernels_.copy(blocks_.fill(tip_id_, SiteBlock::Role::piece, length), tip_.begin(), length, 1);
  tip_.set_end(tip_.begin());
  return trees_.plant(tip_id_);
}

/// The last piece of the path becomes the tip, and the rest the trunk.
template <class Label>
void Strands<Label>::thaw(Tree path) {
  if (path == 0) {
    tip_id_ = blocks_.take_id();
  } else {
    tip_id_ = trees_.splay_last(path);
    const std::uint32_t length = blocks_[tip_id_].length;
    copy_in_order(tip_.room_for(length), tip_id_);
    tip_.set_end(tip_.begin() + length);
    path = trees_.detach(tip_id_, 0);
    blocks_.empty(tip_id_);
  }
  tip_label_ = label_of(tip_id_);
  set_trunk(path);
}

template <class Label>
void Strands<Label>::set_trunk(Tree trunk) {
  trunk_ = trunk;
  trunk_sites_ = trees_.sites(trunk);
}

template <class Label>
Site Strands<Label>::site_before_tip() {
  if (trunk_ == 0) return outside_;
  trunk_ = trees_.splay_last(trunk_);
  const std::span<const Site> last = blocks_[trunk_].span();
  return trees_.is_backwards(trunk_) ? last.front() : last.back();
}

template <class Label>
void Strands<Label>::refill_tip() {
  if (trunk_ == 0) return;
  blocks_.free_id(tip_id_);
  thaw(trunk_);
}

template <class Label>
void Strands<Label>::shorten_tip() {
  Site* oldest = tip_.begin();
  Tree trunk = trunk_;
  for (; tip_.end() - oldest > limits_.tip / 2; oldest += limits_.piece) {
    trunk = join(trunk, new_piece({oldest, limits_.piece}));
  }
  tip_.set_end(std::copy(oldest, tip_.end(), tip_.begin()));
  set_trunk(trunk);
}

/// The head joins a site of a root, and the strand is cut behind that site:
///
///     behind ━━ [ rest ━━ site ━━ part ] ━━ onward        behind ━━ [ rest ] →
///                          ↑                       becomes
///                       [ tip ]                           [ tip ━━ site ━━ part ] ━━ onward
///
/// The rest, which may be empty, is the new tip. So there are as many blocks as before, and no tree
/// is searched for its ends. `direction` leads through the array from the site into the part.
template <class Label>
typename Strands<Label>::Exchange Strands<Label>::exchange_tip(const Place& place,
                                                               std::ptrdiff_t direction) {
  const std::size_t length = blocks_[place.block].length;
  const std::size_t part = direction > 0 ? length - place.position : place.position + 1;
  if (tip_.size() > 0 && tip_.size() + part > limits_.exchanged_block) {
    // The tip becomes a piece of its own.
    const Tree last = freeze_tip();
    trees_.attach(last, 0, trunk_);
    trunk_ = last;
    tip_id_ = blocks_.take_id();
    trees_.splay(place.block);
  }
  const bool runs_along = (direction > 0) != trees_.is_backwards(place.block);
  const Tree onward = trees_.detach(place.block, static_cast<unsigned>(runs_along));
  const Tree behind = trees_.detach(place.block, static_cast<unsigned>(!runs_along));
  trees_.reverse(runs_along ? 0 : onward);
  trees_.reverse(runs_along ? 0 : behind);

  const std::size_t joined = tip_.size() + part;
  const std::span<const Site> rest = {append_to_tip(place, direction) + part, length - part};
  blocks_.empty(place.block);
  // The new block and the new tip share out the two labels so that fewest sites change.
  BlockId id = place.block;
  if (part <= tip_.size() + rest.size()) {
    std::swap(id, tip_id_);
    relabel({tip_.end(), part}, id);
  } else {
    relabel({tip_.begin(), tip_.size()}, id);
    relabel(rest, tip_id_);
  }
  tip_label_ = label_of(tip_id_);
  kernels_.copy(blocks_.fill(id, SiteBlock::Role::piece, joined), tip_.begin(), joined, 1);
  tip_.set_end(std::copy(rest.begin(), rest.end(), tip_.begin()));
  return {behind, id, onward};
}

template <class Label>
BlockTrees::Tree Strands<Label>::join(Tree front, Tree back) {
  if (front == 0 || back == 0) return front | back;
  front = trees_.splay_last(front);
  if (blocks_[front].length < limits_.merged_block) {
    back = trees_.splay_first(back);
    if (blocks_[front].length + blocks_[back].length <= limits_.merged_block) {
      return merge_ends(front, back);
    }
  }
  trees_.attach(front, 1, back);
  return front;
}

/// The roots are the last piece of one tree and the first of the other.
template <class Label>
BlockTrees::Tree Strands<Label>::merge_ends(Tree front, Tree back) {
  const std::uint32_t front_length = blocks_[front].length;
  const std::uint32_t length = front_length + blocks_[back].length;
  copy_in_order(scratch_.data(), front);
  copy_in_order(scratch_.data() + front_length, back);
  const Tree before = trees_.detach(front, 0);
  const Tree after = trees_.detach(back, 1);

  const auto [longer, shorter] =
      2 * front_length >= length ? std::pair(front, back) : std::pair(back, front);
  relabel(blocks_[shorter].span(), longer);
  blocks_.empty(shorter);
  blocks_.free_id(shorter);
  blocks_.empty(longer);
  kernels_.copy(blocks_.fill(longer, SiteBlock::Role::piece, length), scratch_.data(), length, 1);
  trees_.attach(trees_.plant(longer), 0, before);
  trees_.attach(longer, 1, after);
  return longer;
}

template <class Label>
void Strands<Label>::add_loop(Tree tree) {
  if (trees_.sites(tree) > blocks_[tree].length) return loops_.add_long(tree);
  blocks_[tree].role = SiteBlock::Role::loop;
  loops_.add(tree);
}

template <class Label>
void Strands<Label>::add_loop(std::span<const Site> sites) {
  if (sites.size() <= limits_.tip) {
    const BlockId id = blocks_.take_id();
    std::ranges::copy(sites, blocks_.fill(id, SiteBlock::Role::loop, sites.size()));
    relabel(sites, id);
    return loops_.add(id);
  }
  Tree loop = 0;
  while (!sites.empty()) {
    const std::size_t length = std::min<std::size_t>(sites.size(), limits_.piece);
    loop = join(loop, new_piece(sites.first(length)));
    sites = sites.subspan(length);
  }
  add_loop(loop);
}

template <class Label>
Shift Strands<Label>::shift_to(std::size_t sites) {
  if (trunk_ == 0) return lattice_.shift_along({tip_.begin() - 1, sites + 1});
  const BlockTrees::Extent trunk = trees_.extent(trunk_);
  return lattice_.shift_between(outside_, trunk.first) + trunk.shift +
         lattice_.shift_between(trunk.last, *tip_.begin()) +
         lattice_.shift_along({tip_.begin(), sites});
}

template <class Label>
typename Strands<Label>::FarPlace Strands<Label>::find_far(BlockId piece, Site site) {
  const Place place = place_in(piece, site);
  trees_.splay(piece);
  if (trees_.owner(piece) != 0) return {place, false, trees_.sites(piece)};
  trunk_ = piece;
  const std::uint64_t in_block =
      trees_.is_backwards(piece) ? place.position + 1 : blocks_[piece].length - place.position;
  return {place, true, in_block + trees_.sites(trees_.after(piece)) + tip_.size()};
}

template <class Label>
Site Strands<Label>::beside_far(const FarPlace& place, std::ptrdiff_t direction) const {
  const SiteBlock& piece = blocks_[place.block];
  const std::ptrdiff_t position = place.position + direction;
  if (position >= 0 && position < piece.length) return piece.sites[position];
  return trees_.next_on_loop(
      place.block, static_cast<unsigned>((direction > 0) != trees_.is_backwards(place.block)));
}

template <class Label>
void Strands<Label>::absorb_far(const FarPlace& place, std::ptrdiff_t direction) {
  loops_.remove_long(place.block);
  const auto [behind, block, onward] = exchange_tip(place, direction);
  trees_.attach(trees_.plant(block), 0, trunk_);
  trees_.attach(block, 1, join(onward, behind));
  resume_path(block);
}

template <class Label>
void Strands<Label>::cut_far(const FarPlace& place) {
  const auto [behind, block, onward] =
      exchange_tip(place, trees_.is_backwards(place.block) ? -1 : 1);
  trees_.plant(block);
  if (place.loop_length <= limits_.merged_block) {
    add_loop(join(block, onward));
  } else {
    trees_.attach(block, 1, onward);
    add_loop(block);
  }
  resume_path(behind);
}

template <class Label>
void Strands<Label>::reverse_after_far(const FarPlace& place) {
  const auto [behind, block, onward] =
      exchange_tip(place, trees_.is_backwards(place.block) ? 1 : -1);
  trees_.reverse(onward);
  trees_.attach(trees_.plant(block, true), 0, onward);
  trees_.attach(block, 1, behind);
  resume_path(block);
}

template <class Label>
void Strands<Label>::resume_path(Tree trunk) {
  set_trunk(trunk);
  if (tip_.size() == 0) refill_tip();
}

template <class Label>
void Strands<Label>::close_path() {
  limit_tip();
  if (trunk_ == 0) return cut(0);
  add_loop(join(trunk_, freeze_tip()));
  thaw(0);
}

template class Strands<std::uint16_t>;
template class Strands<std::uint32_t>;

}  // namespace loopworm
