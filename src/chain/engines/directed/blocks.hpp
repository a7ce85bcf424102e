// Short arrays of sites, each with the number that labels its sites on the lattice.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "chain/engines/directed/site_kernels.hpp"

namespace loopworm {

/// 0 stands for none.
using BlockId = std::uint32_t;

struct Block {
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
  Block& operator[](BlockId id) { return blocks_[id]; }
  const Block& operator[](BlockId id) const { return blocks_[id]; }
  /// One more than the highest id ever given out.
  [[nodiscard]] BlockId ids() const { return static_cast<BlockId>(blocks_.size()); }

  /// An unused id. Recently freed ones come first, and are still in the cache.
  BlockId take_id() {
    if (free_ids_.empty()) [[unlikely]] {
      blocks_.emplace_back();
      return ids() - 1;
    }
    const BlockId id = free_ids_.back();
    free_ids_.pop_back();
    return id;
  }
  void free_id(BlockId id) { free_ids_.push_back(id); }

  /// Returns the array, for the caller to fill.
  Site* fill(BlockId id, Block::Role role, std::uint32_t length) {
    std::vector<Site*>& spare = spare_arrays_[size_class(length)];
    if (spare.empty()) [[unlikely]] {
      spare.push_back(allocate(length));
    }
    Block& block = blocks_[id];
    block.sites = spare.back();
    block.length = length;
    block.role = role;
    spare.pop_back();
    return block.sites;
  }

  /// The id stays taken, and the sites readable until the next `fill`.
  void empty(BlockId id) {
    Block& block = blocks_[id];
    spare_arrays_[size_class(block.length)].push_back(block.sites);
    block.role = Block::Role::unused;
    block.length = 0;
  }

  /// Shortens a block to a stretch of its own sites.
  void keep_only(BlockId id, std::span<const Site> sites) {
    Block& block = blocks_[id];
    const auto length = static_cast<std::uint32_t>(sites.size());
    if (size_class(length) != size_class(block.length)) {
      const Block::Role role = block.role;
      empty(id);
      fill(id, role, length);
    }
    block.length = length;
    if (block.sites != sites.data()) std::memmove(block.sites, sites.data(), sites.size_bytes());
  }

 private:
  /// Arrays hold 16, 32, 64, ... sites, which is also what a vector copy writes.
  static unsigned size_class(std::uint32_t length) { return std::bit_width((length - 1) | 15U); }

  [[gnu::noinline]] Site* allocate(std::uint32_t length) {
    const std::size_t capacity = std::size_t{1} << size_class(length);
    if (unused_.size() < capacity) {
      const std::size_t size = std::max<std::size_t>(capacity, slabs_.empty() ? 4096 : 65536);
      unused_ = std::span(slabs_.emplace_back(size + 2 * site_margin)).subspan(site_margin, size);
    }
    Site* const sites = unused_.data();
    unused_ = unused_.subspan(capacity);
    return sites;
  }

  std::vector<Block> blocks_ = std::vector<Block>(1);
  std::vector<BlockId> free_ids_;
  std::array<std::vector<Site*>, 33> spare_arrays_;
  std::vector<std::vector<Site>> slabs_;
  std::span<Site> unused_;
};

}  // namespace loopworm
