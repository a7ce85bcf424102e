#include "chain/engines/general/saved_strands.hpp"

#include <algorithm>
#include <vector>

#include "chain/engines/general/occupancy.hpp"
#include "chain/weights.hpp"

namespace loopworm::general {

void StrandEncoder::begin(Site site, std::size_t length, std::size_t first) {
  put_number(bytes_, torus_.index_of(site));
  put_number(bytes_, length);
  length_ = length;
  first_ = first;
  added_ = 0;
  start_byte_ = std::ssize(bytes_);
}

void StrandEncoder::add(Passage passage) {
  if (added_ == first_) first_byte_ = std::ssize(bytes_);
  put_number(bytes_, passage.rank() * torus_.degree(passage.site()) + passage.exit());
  if (++added_ < length_) return;
  std::rotate(bytes_.begin() + start_byte_, bytes_.begin() + first_byte_, bytes_.end());
}

void for_each_saved_strand(const Torus& torus, std::span<const std::uint8_t> bytes, SavedForm form,
                           const std::function<void(std::span<const Passage>)>& visit) {
  require_valid(take_byte(bytes) == form, "belongs to another kind of chain");
  std::vector<Passage> strand;
  while (!bytes.empty()) {
    const std::uint64_t start = take_number(bytes);
    const std::uint64_t length = take_number(bytes);
    require_valid(start < torus.sites() && length > 0, "exceeds the lattice");
    require_valid(length <= bytes.size(), "is cut short");
    strand.clear();
    strand.reserve(length);
    Site site = torus.site_at(static_cast<std::uint32_t>(start));
    Leg entry = no_leg;
    while (strand.size() < length) {
      const std::uint64_t number = take_number(bytes);
      const std::uint64_t rank = number / torus.degree(site);
      const auto exit = static_cast<Leg>(number % torus.degree(site));
      require_valid(rank < most_ranks, "exceeds the lattice");
      strand.emplace_back(site, static_cast<unsigned>(rank), entry, exit);
      entry = torus.link(site, exit).arrival;
      site = torus.neighbor(site, exit);
    }
    if (form == saved_path) {
      require_valid(bytes.empty(), "holds more than one walk");
    } else {
      require_valid(site == strand.front().site(), "holds an open loop");
      strand.front() = strand.front().entered_by(entry);
    }
    visit(strand);
  }
}

void check_saved_strands(const ChainPoint& point, const Torus& torus,
                         std::span<const std::uint8_t> bytes) {
  Occupancy occupancy(torus);
  const std::size_t legs = point.model == ModelKind::loop ? point.lattice.largest_degree() : 0;
  std::vector<bool> used(torus.slots() * legs);
  const auto use = [&](Site site, Leg leg) {
    require_valid(!used[site * legs + leg], "uses an edge twice");
    used[site * legs + leg] = true;
  };
  const bool may_share = passage_weight(point.n, point.intersection, 1) > 0;
  for_each_saved_strand(torus, bytes, form_of(point), [&](std::span<const Passage> strand) {
    for (const Passage passage : strand) {
      const Site site = passage.site();
      require_valid(may_share || occupancy[site] == vacant, "visits a site twice");
      require_valid(occupancy.take(site, passage.rank()), "holds a passage twice");
      if (legs == 0) continue;
      use(site, passage.exit());
      use(torus.neighbor(site, passage.exit()), torus.link(site, passage.exit()).arrival);
    }
  });
}

}  // namespace loopworm::general
