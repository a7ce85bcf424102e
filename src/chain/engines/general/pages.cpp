#include "chain/engines/general/pages.hpp"

#include <limits>
#include <stdexcept>

namespace loopworm::general {

std::uint32_t Pages::add_page(std::uint32_t capacity) {
  if (end() > std::numeric_limits<Address>::max()) {
    throw std::length_error("a configuration has more than 2^32 passages");
  }
  if (unused_.size() < page_size) {
    // A few small slabs, and then huge pages.
    const std::size_t size = std::size_t{1} << (slabs_.size() < 8 ? 14U : 18U);
    unused_ = std::span(slabs_.emplace_back(size)).subspan(passage_margin);
  }
  pages_.push_back({unused_.data(), capacity});
  unused_ = unused_.subspan(page_size);
  return static_cast<std::uint32_t>(pages_.size() - 1);
}

void Pages::add_blocks(unsigned size_class) {
  const std::uint32_t capacity = 1U << size_class;
  const Address start = add_page(capacity) * page_size;
  for (std::uint32_t offset = page_size; offset > 0; offset -= capacity) {
    free_block(start + offset - capacity, capacity);
  }
}

std::uint32_t Pages::take_page() {
  if (free_pages_.empty()) return add_page(0);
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
