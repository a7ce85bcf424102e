// A worm configuration as arrays of sites: one open path and a table of loops. Each occupied site
// is labelled with its strand, so connectivity is a look-up and erasing a stream of stores.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "chain/cell_array.hpp"
#include "chain/engines/directed/grower.hpp"
#include "chain/engines/directed/loop_table.hpp"
#include "chain/engines/directed/site_kernels.hpp"
#include "chain/engines/directed/site_stack.hpp"

namespace loopworm {

class Strands {
 public:
  /// Sixteen bits keep a large lattice in the cache. Beyond this many strands, they share labels.
  using Label = std::uint16_t;
  static constexpr std::uint32_t most_labels = ghost_label<Label> - 1;

  struct Place {
    LoopTable::Id loop;
    std::ptrdiff_t position;
  };

  Strands(const Lattice& lattice, std::uint32_t labels, const std::vector<Trail>& loops)
      : label_count_(labels),
        labels_(lattice, ghost_label<Label>),
        grower_(lattice),
        loops_(lattice) {
    for (const Trail& loop : loops) {
      std::copy(loop.begin(), loop.end(), path_.room_for(loop.size()));
      path_.set_end(path_.begin() + loop.size());
      rename_path(path_id_);
      cut(0);
    }
  }

  LoopTable& loops() { return loops_; }
  [[nodiscard]] const LoopTable& loops() const { return loops_; }
  [[nodiscard]] const SiteStack& path() const { return path_; }
  [[nodiscard]] bool is_occupied(Site site) const { return labels_[site] != 0; }

  Heading leave(Site site, Leg leg) { return grower_.leave(labels_.data(), site, leg); }

  [[gnu::always_inline]] Site grow(Heading head, std::uint64_t allowed, Generator& random) {
    return grower_.grow(labels_.data(), path_label_, path_, head, allowed, random);
  }

  /// The erased sites stay readable behind the path's end.
  void erase(std::size_t count) {
    path_.label(path_.end() - count, path_.end(), labels_.data(), Label{0});
    path_.set_end(path_.end() - count);
  }

  /// The position of an occupied site on the path, or -1.
  [[nodiscard]] std::ptrdiff_t find_on_path(Site site) const {
    return labels_[site] == path_label_ ? kernels_.find(path_.begin(), path_.size(), site) : -1;
  }

  [[nodiscard]] Place find_on_loop(Site site) const {
    for (LoopTable::Id id = labels_[site] - 1;; id += label_count_) {
      const std::ptrdiff_t position = kernels_.find(loops_[id].sites, loops_[id].length, site);
      if (position >= 0) return {id, position};
    }
  }

  /// The site one step along its loop, in direction 1 or -1.
  [[nodiscard]] Site beside(Place place, std::ptrdiff_t direction) const {
    const LoopTable::Loop& loop = loops_[place.loop];
    const std::ptrdiff_t length = loop.length;
    const std::ptrdiff_t position = place.position + direction;
    return loop.sites[position + (position < 0 ? length : 0) - (position == length ? length : 0)];
  }

  /// Appends a loop to the path, from the place on. The caller will erase `erasure_length` sites
  /// next, so these keep their label.
  void absorb(Place place, std::ptrdiff_t direction, std::uint64_t erasure_length) {
    const LoopTable::Loop& loop = loops_[place.loop];
    const std::size_t length = loop.length;
    Site* const joint = path_.room_for(length);
    const bool forward = direction > 0;
    const std::size_t before_seam = forward ? length - place.position : place.position + 1;
    kernels_.copy(joint, loop.sites + place.position, before_seam, direction);
    kernels_.copy(joint + before_seam, loop.sites + (forward ? 0 : length - 1),
                  length - before_seam, direction);
    loops_.remove(place.loop);

    // The shorter of the two pieces takes the label of the other.
    const std::size_t survivors = length - std::min<std::uint64_t>(erasure_length, length);
    if (survivors <= path_.size()) {
      path_.set_end(joint + length);
      path_.label(joint, joint + survivors, labels_.data(), path_label_);
      loops_.free_id(place.loop);
    } else {
      loops_.free_id(rename_path(place.loop));
      path_.set_end(joint + length);
    }
  }

  /// Closes the path from `position` on into a loop.
  void cut(std::size_t position) {
    Site* const begin = path_.begin() + position;
    const auto length = static_cast<std::uint32_t>(path_.end() - begin);
    LoopTable::Id id = loops_.take_id();
    if (length <= position) {
      path_.label(begin, path_.end(), labels_.data(), label_of(id));
      path_.set_end(begin);
    } else {
      path_.set_end(begin);
      id = rename_path(id);
    }
    kernels_.copy(loops_.create(id, length), begin, length, 1);
  }

  void reverse_from(std::size_t position) {
    kernels_.reverse(path_.begin() + position, path_.size() - position);
  }

 private:
  [[nodiscard]] Label label_of(LoopTable::Id id) const {
    return static_cast<Label>(1 + (id < label_count_ ? id : id % label_count_));
  }

  /// Returns the path's old id.
  LoopTable::Id rename_path(LoopTable::Id id) {
    path_label_ = label_of(id);
    for (const Site site : path_) labels_[site] = path_label_;
    return std::exchange(path_id_, id);
  }

  std::uint32_t label_count_;
  CellArray<Label> labels_;
  Grower grower_;
  SiteKernels kernels_ = site_kernels();
  LoopTable loops_;
  SiteStack path_;
  LoopTable::Id path_id_ = loops_.take_id();
  Label path_label_ = label_of(path_id_);
};

}  // namespace loopworm
