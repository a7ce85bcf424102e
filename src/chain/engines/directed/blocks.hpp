// Short arrays of sites, each with the number that labels its sites on the lattice.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "chain/engines/directed/site_kernels.hpp"
#include "chain/huge_pages.hpp"
#include "chain/prefetch.hpp"

namespace loopworm {

/// 0 stands for none.
using BlockId = std::uint32_t;

struct SiteBlock {
  enum class Role : std::uint8_t {
    unused,
    loop,       ///< A whole loop.
    piece,      ///< Of the path or of a long loop, and a node of its tree.
    long_loop,  ///< Holds no sites, but stands for a loop that is a tree of pieces.
  };

  Site* sites = nullptr;  ///< With the margins that the vector kernels need.
  std::uint32_t length = 0;
  Role role = Role::unused;
  bool awaits_winding = false;
  bool winds = false;

  [[nodiscard]] std::span<const Site> span() const { return {sites, length}; }
};

class Blocks {
 public:
  SiteBlock& operator[](BlockId id) { return blocks_[id]; }
  const SiteBlock& operator[](BlockId id) const { return blocks_[id]; }
  /// One more than the highest id ever given out.
  [[nodiscard]] BlockId ids() const { return static_cast<BlockId>(blocks_.size()); }

  /// An unused id. Recently freed ones come first, and are still in the cache.
  BlockId take_id() {
    if (free_ids_.empty()) [[unlikely]] {
      return new_id();
    }
    const BlockId id = free_ids_.back();
    free_ids_.pop_back();
    return id;
  }
  void free_id(BlockId id) { free_ids_.push_back(id); }

  /// Where the sites of a short block lie. It follows from the id, so it can be fetched together
  /// with the block.
  [[nodiscard]] Site* own_array(BlockId id) const {
    return own_arrays_[id / ids_per_group] + std::size_t{id % ids_per_group} * own_sites;
  }

  /// The cache lines that the vector kernels will read, with their overrun on both sides. Found one
  /// by one, each would be a further wait for memory.
  void prefetch(BlockId id) const {
    constexpr std::ptrdiff_t line = 64 / sizeof(Site);
    for (const std::ptrdiff_t lines : {-2, -1, 1}) prefetch_at(own_array(id), lines * line);
    const SiteBlock& block = blocks_[id];
    if (block.length <= own_sites || block.role == SiteBlock::Role::long_loop) return;
    for (std::ptrdiff_t last = block.length + line - 1; last > -line; last -= 8 * line) {
#pragma GCC unroll 8
      for (std::ptrdiff_t i = 0; i < 8; ++i) prefetch_at(block.sites, last - i * line);
    }
  }

  /// The length of a block that was filled as a loop of under 256 sites, and otherwise 0. These
  /// bytes stay in the cache when the blocks do not.
  [[nodiscard]] std::uint32_t small_loop_length(BlockId id) const {
    return small_loop_lengths_[id];
  }

  /// Returns the array, for the caller to fill.
  Site* fill(BlockId id, SiteBlock::Role role, std::uint32_t length) {
    SiteBlock& block = blocks_[id];
    block.length = length;
    block.role = role;
    const bool is_small_loop = role == SiteBlock::Role::loop && length <= UINT8_MAX;
    small_loop_lengths_[id] = static_cast<std::uint8_t>(is_small_loop ? length : 0);
    if (length <= own_sites) return block.sites = own_array(id);
    std::vector<Site*>& spare = spare_arrays_[size_class(length)];
    if (spare.empty()) [[unlikely]] {
      spare.push_back(allocate(std::size_t{1} << size_class(length)));
    }
    block.sites = spare.back();
    spare.pop_back();
    return block.sites;
  }

  /// The id stays taken, and the sites readable until the next `fill`.
  void empty(BlockId id) {
    SiteBlock& block = blocks_[id];
    if (block.length > own_sites) spare_arrays_[size_class(block.length)].push_back(block.sites);
    block.role = SiteBlock::Role::unused;
    block.length = 0;
    small_loop_lengths_[id] = 0;
  }

 private:
  /// Arrays hold 16, 32, 64, ... sites, which is also what a vector copy writes.
  static unsigned size_class(std::uint32_t length) { return std::bit_width((length - 1) | 15U); }

  static constexpr std::uint32_t own_sites = 16;
  static constexpr BlockId ids_per_group = 256;

  [[gnu::noinline]] BlockId new_id() {
    if (ids() / ids_per_group == own_arrays_.size()) {
      own_arrays_.push_back(allocate(std::size_t{ids_per_group} * own_sites));
    }
    blocks_.emplace_back();
    small_loop_lengths_.push_back(0);
    return ids() - 1;
  }

  [[gnu::noinline]] Site* allocate(std::size_t capacity) {
    if (unused_.size() < capacity) {
      // A few small slabs, and then huge pages.
      const std::size_t usual =
          (std::size_t{1} << (slabs_.size() < 4 ? 15U : 19U)) - 2 * site_margin;
      const std::size_t size = std::max(capacity, usual);
      unused_ = std::span(slabs_.emplace_back(size + 2 * site_margin)).subspan(site_margin, size);
    }
    Site* const sites = unused_.data();
    unused_ = unused_.subspan(capacity);
    return sites;
  }

  HugeVector<SiteBlock> blocks_ = HugeVector<SiteBlock>(1);
  HugeVector<std::uint8_t> small_loop_lengths_ = HugeVector<std::uint8_t>(1);
  std::vector<Site*> own_arrays_;
  std::vector<BlockId> free_ids_;
  std::array<std::vector<Site*>, 33> spare_arrays_;
  std::vector<HugeVector<Site>> slabs_;
  std::span<Site> unused_;
};

}  // namespace loopworm
