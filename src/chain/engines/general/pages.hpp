// Memory for the passages that are not on the tip, and the address of each.
//
// A slab holds either pages, each for one piece of a long strand, or short loops of one size class.
// Slabs are few, so their table stays in the cache.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "chain/engines/general/passage_kernels.hpp"
#include "chain/huge_pages.hpp"

namespace loopworm::general {

/// A position in the slabs, laid end to end. 0 stands for the tip.
using Address = std::uint32_t;
inline constexpr std::uint32_t page_size = 128;

/// Most loops of spins go along an edge and back. Such a *doubled edge* takes no memory: the
/// address of each of its two passages is this, plus the leg and the other's rank.
inline constexpr Address doubled_edge = 0xFF00'0000;
[[nodiscard]] inline Address doubled_edge_address(Leg leg, unsigned other_rank) {
  return doubled_edge | leg << 16U | other_rank;
}
[[nodiscard]] inline Leg leg_in(Address address) { return address >> 16U & 0xFFU; }
[[nodiscard]] inline unsigned other_rank_in(Address address) { return address & 0xFFFFU; }

class Pages {
 public:
  [[nodiscard]] Passage* at(Address address) const {
    return slab_of(address).passages + address % slab_size;
  }
  [[nodiscard]] bool holds_piece(Address address) const { return slab_of(address).capacity == 0; }
  /// The start of the block in which an address lies.
  [[nodiscard]] Address block_of(Address address) const {
    return address & -slab_of(address).capacity;
  }
  /// One more than the highest address.
  [[nodiscard]] std::size_t end() const { return slabs_.size() * slab_size; }

  /// Room for a short loop. Recently freed blocks come first, and are still in the cache.
  Address take_block(std::uint32_t length) {
    Address& first = free_blocks_[size_class(length)];
    if (first == 0) [[unlikely]] {
      add_blocks(size_class(length));
    }
    const Address block = first;
    first = at(block)->site();
    return block;
  }
  void free_block(Address block, std::uint32_t length) {
    Address& first = free_blocks_[size_class(length)];
    *at(block) = {first, 0, 0, 0};
    first = block;
  }

  /// The number of a page for a piece.
  std::uint32_t take_page();
  void free_page(std::uint32_t page) { free_pages_.push_back(page); }

 private:
  static constexpr std::uint32_t slab_size = 1U << 12U;
  struct Slab {
    Passage* passages = nullptr;
    std::uint32_t capacity = 0;  ///< Of its blocks.
  };

  [[nodiscard]] const Slab& slab_of(Address address) const { return slabs_[address / slab_size]; }
  /// Blocks hold 2, 4, 8, ... passages.
  static unsigned size_class(std::uint32_t length) { return std::bit_width((length - 1) | 1U); }
  /// Returns its first address.
  Address add_slab(std::uint32_t capacity);
  [[gnu::noinline]] void add_blocks(unsigned size_class);

  std::vector<Slab> slabs_ = std::vector<Slab>(1);
  /// Each free block names the next in its first entry.
  std::array<Address, std::bit_width(page_size)> free_blocks_{};
  std::vector<std::uint32_t> free_pages_;
  std::vector<HugeVector<Passage>> memory_;
  std::span<Passage> unused_;
};

/// For a short loop the passage's own address, and for a piece that of its page.
class Addresses {
 public:
  /// The lowest `planes` ranks have an array over the sites. The others share a hash table.
  Addresses(std::size_t slots, unsigned planes)
      : slots_(slots), planes_(planes), direct_(slots * planes) {}

  [[nodiscard]] Address operator[](Passage passage) const {
    return passage.rank() < planes_ ? direct_[index_of(passage)] : rare_address(passage);
  }
  void set(Passage passage, Address address) {
    if (passage.rank() < planes_) [[likely]] {
      direct_[index_of(passage)] = address;
    } else {
      set_rare(passage, address);
    }
  }
  /// The first passage gets `address`, and each further one `increment` more.
  void set(std::span<const Passage> passages, Address address, Address increment = 0) {
    // Copies, since a store could alias the members.
    Address* const direct = direct_.data();
    const std::size_t slots = slots_;
    const std::size_t planes = planes_;
    for (const Passage& passage : passages) {
      if (passage.rank() < planes) [[likely]] {
        direct[passage.rank() * slots + passage.site()] = address;
      } else {
        set_rare(passage, address);
      }
      address += increment;
    }
  }

  /// Those of rank 0, by site.
  [[nodiscard]] const Address* first() const { return direct_.data(); }

 private:
  [[nodiscard]] std::size_t index_of(Passage passage) const {
    return passage.rank() * slots_ + passage.site();
  }
  [[nodiscard, gnu::noinline]] Address rare_address(Passage passage) const;
  [[gnu::noinline]] void set_rare(Passage passage, Address address);

  std::size_t slots_;
  std::size_t planes_;
  HugeVector<Address> direct_;
  std::unordered_map<std::uint64_t, Address> rare_;
};

}  // namespace loopworm::general
