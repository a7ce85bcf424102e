// The closed loops as arrays of sites, with their census kept up to date.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "chain/configuration.hpp"
#include "chain/engines/directed/site_kernels.hpp"
#include "lattice/lattice.hpp"
#include "measure/recorder.hpp"

namespace loopworm {

class LoopTable {
 public:
  using Id = std::uint32_t;

  struct Loop {
    Site* sites = nullptr;  ///< With the margins that the vector kernels need.
    std::uint32_t length = 0;
    std::uint8_t wrapped_axes = 0;
    bool awaits_winding = false;
  };

  explicit LoopTable(const Lattice& lattice);

  [[nodiscard]] const Loop& operator[](Id id) const { return loops_[id]; }
  /// One more than the highest id ever given out.
  [[nodiscard]] Id ids() const { return static_cast<Id>(loops_.size()); }

  /// An id without a loop. Recently freed ones come first, and are still in the cache.
  Id take_id() {
    if (free_ids_.empty()) {
      loops_.emplace_back();
      return ids() - 1;
    }
    const Id id = free_ids_.back();
    free_ids_.pop_back();
    return id;
  }
  void free_id(Id id) { free_ids_.push_back(id); }

  /// Returns the array, for the caller to fill before the next census.
  Site* create(Id id, std::uint32_t length) {
    std::vector<Site*>& spare = spare_arrays_[size_class(length)];
    if (spare.empty()) [[unlikely]] {
      spare.push_back(allocate(length));
    }
    Site* const sites = spare.back();
    spare.pop_back();
    Loop& loop = loops_[id];
    loop.sites = sites;
    loop.length = length;
    if (length >= shortest_winding_ && !loop.awaits_winding) {
      loop.awaits_winding = true;
      awaiting_winding_.push_back(id);
    }
    census_.bonds += length;
    census_.loops += 1;
    census_.squared_lengths += std::uint64_t{length} * length;
    census_.longest = std::max<std::uint64_t>(census_.longest, length);
    return sites;
  }

  /// The id stays taken.
  void remove(Id id) {
    Loop& loop = loops_[id];
    spare_arrays_[size_class(loop.length)].push_back(loop.sites);
    census_.bonds -= loop.length;
    census_.loops -= 1;
    census_.squared_lengths -= std::uint64_t{loop.length} * loop.length;
    longest_is_bound_ |= loop.length == census_.longest;
    if (loop.wrapped_axes != 0) count_wraps(loop.wrapped_axes, -1);
    loop.wrapped_axes = 0;
    loop.length = 0;
  }

  /// Windings and the longest loop wait until here, since most loops do not outlive their worm.
  const LoopCensus& census();

  [[nodiscard]] std::vector<Trail> trails() const;

 private:
  /// Arrays hold 16, 32, 64, ... sites, which is also what a vector copy writes.
  static unsigned size_class(std::uint32_t length) { return std::bit_width((length - 1) | 15U); }
  Site* allocate(std::uint32_t length);
  void count_wraps(unsigned axes, int change);
  [[nodiscard]] Winding winding_of(const Loop& loop) const;

  const Lattice& lattice_;
  std::uint32_t shortest_winding_;
  std::vector<Loop> loops_;
  std::vector<Id> free_ids_;
  std::vector<Id> awaiting_winding_;
  std::array<std::vector<Site*>, 33> spare_arrays_;
  std::vector<std::vector<Site>> slabs_;
  std::span<Site> unused_;
  LoopCensus census_;
  std::array<int, 3> wrapping_loops_{};
  bool longest_is_bound_ = false;
};

}  // namespace loopworm
