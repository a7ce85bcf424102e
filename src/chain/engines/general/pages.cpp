#include "chain/engines/general/pages.hpp"

#include <stdexcept>

namespace loopworm::general {

Address Pages::add_slab(std::uint32_t capacity) {
  if (end() >= doubled_edge) {
    throw std::length_error("a configuration has more than 4·10⁹ passages");
  }
  if (unused_.size() < slab_size) {
    // A few single slabs, and then huge pages.
    const std::size_t size = memory_.size() < 16 ? slab_size + 2 * passage_margin : 1U << 18U;
    unused_ =
        std::span(memory_.emplace_back(size)).subspan(passage_margin, size - 2 * passage_margin);
  }
  slabs_.push_back({unused_.data(), capacity});
  unused_ = unused_.subspan(slab_size);
  return static_cast<Address>(end() - slab_size);
}

void Pages::add_blocks(unsigned size_class) {
  const std::uint32_t capacity = 1U << size_class;
  const Address start = add_slab(capacity);
  for (std::uint32_t offset = slab_size; offset > 0; offset -= capacity) {
    free_block(start + offset - capacity, capacity);
  }
}

std::uint32_t Pages::take_page() {
  if (free_pages_.empty()) {
    const std::uint32_t first = add_slab(0) / page_size;
    for (std::uint32_t i = slab_size / page_size; i-- > 0;) free_pages_.push_back(first + i);
  }
  const std::uint32_t page = free_pages_.back();
  free_pages_.pop_back();
  return page;
}

Address Addresses::rare_address(Passage passage) const {
  const auto entry = rare_.find(passage.key());
  return entry == rare_.end() ? 0 : entry->second;
}

void Addresses::set_rare(Passage passage, Address address) {
  if (address == 0) {
    rare_.erase(passage.key());
  } else {
    rare_[passage.key()] = address;
  }
}

}  // namespace loopworm::general
