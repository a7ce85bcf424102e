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
  trunk_ = trunk == 0 ? 0 : trees_.splay_last(trunk);
  trunk_sites_ = trees_.sites(trunk_);
  if (trunk_ == 0) {
    tip_.begin()[-1] = outside_;
  } else {
    const std::span<const Site> last = blocks_[trunk_].span();
    tip_.begin()[-1] = trees_.is_backwards(trunk_) ? last.front() : last.back();
  }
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

/// Cuts the strand beside a site of its root. The shorter part of that block gets a new label.
template <class Label>
std::pair<BlockId, BlockId> Strands<Label>::split(const Place& place, bool site_goes_first) {
  const BlockId root = place.block;
  const bool is_backwards = trees_.is_backwards(root);
  const std::span<const Site> sites = blocks_[root].span();
  const std::size_t seam = place.position + (site_goes_first != is_backwards ? 1 : 0);
  if (seam == 0 || seam == sites.size()) {
    if ((seam == 0) != is_backwards) return {trees_.detach(root, 0), root};
    return {root, trees_.detach(root, 1)};
  }

  const Tree before = trees_.detach(root, 0);
  const Tree after = trees_.detach(root, 1);
  const bool keeps_start = 2 * seam >= sites.size();
  const std::span<const Site> kept = keeps_start ? sites.first(seam) : sites.subspan(seam);
  const Tree renamed = new_piece(keeps_start ? sites.subspan(seam) : sites.first(seam));
  blocks_.keep_only(root, kept);
  const bool root_is_first = keeps_start != is_backwards;
  const Tree front = trees_.plant(root_is_first ? root : renamed, is_backwards);
  const Tree back = trees_.plant(root_is_first ? renamed : root, is_backwards);
  trees_.attach(front, 0, before);
  trees_.attach(back, 1, after);
  return {front, back};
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
  Shift shift = lattice_.shift_along({tip_.begin() - 1, sites + 1});
  if (trunk_ == 0) return shift;
  const BlockTrees::Extent trunk = trees_.extent(trunk_);
  return shift + lattice_.shift_between(outside_, trunk.first) + trunk.shift;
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
  if ((direction > 0) == trees_.is_backwards(place.block)) {
    trees_.reverse(place.block);
    trees_.splay(place.block);
  }
  const auto [rest, from_site] = split(place, false);
  thaw(join(join(join(trunk_, freeze_tip()), from_site), rest));
}

template <class Label>
void Strands<Label>::cut_far(const FarPlace& place) {
  const auto [path, from_site] = split(place, false);
  add_loop(join(from_site, freeze_tip()));
  thaw(path);
}

template <class Label>
void Strands<Label>::reverse_after_far(const FarPlace& place) {
  const auto [to_site, rest] = split(place, true);
  const Tree turned = join(rest, freeze_tip());
  trees_.reverse(turned);
  thaw(join(to_site, turned));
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
