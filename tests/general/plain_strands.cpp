#include "general/plain_strands.hpp"

#include <algorithm>
#include <stdexcept>

#include "chain/saved_bytes.hpp"

namespace loopworm::plain {

void reverse(Strand::iterator begin, Strand::iterator end) {
  std::reverse(begin, end);
  for (; begin != end; ++begin) std::swap(begin->entry, begin->exit);
}

std::pair<Strand*, Strand::iterator> Strands::find(Site site, unsigned rank) {
  for (std::size_t i = 0; i <= loops.size(); ++i) {
    Strand& strand = i == 0 ? path : loops[i - 1];
    for (auto passage = strand.begin(); passage != strand.end(); ++passage) {
      if (passage->site == site && passage->rank == rank) return {&strand, passage};
    }
  }
  throw std::logic_error("a rank is taken by no passage");
}

void Strands::push(Site site, Leg entry, Leg exit) {
  unsigned rank = 0;
  while (ranks_[site].contains(rank)) ++rank;
  ranks_[site].insert(rank);
  path.push_back({site, rank, entry, exit});
}

void Strands::pop() {
  ranks_[path.back().site].erase(path.back().rank);
  path.pop_back();
}

Shift Strands::displacement(const Strand& strand) const {
  Shift total;
  for (const Passage& passage : strand) total += {torus_.link(passage.site, passage.exit).offset};
  return total;
}

LoopCensus Strands::census() const {
  LoopCensus census;
  for (const Strand& loop : loops) {
    Coordinates winding = displacement(loop).cells;
    for (int axis = 0; axis < 3; ++axis) winding[axis] /= torus_.extent()[axis];
    census.count_loop(loop.size(), 1);
    census.count_winding(winding, 1);
    census.longest = std::max<std::uint64_t>(census.longest, loop.size());
  }
  return census;
}

void Strands::write(const Strand& strand, Configuration& bytes) const {
  put_number(bytes, torus_.index_of(strand.front().site));
  put_number(bytes, strand.size());
  for (const Passage& passage : strand) {
    put_number(bytes, passage.rank * torus_.degree(passage.site) + passage.exit);
  }
}

Configuration Strands::saved_loops() const {
  const auto order = [&](const Passage& passage) {
    return std::pair(torus_.index_of(passage.site), passage.rank);
  };
  std::vector<Strand> sorted = loops;
  for (Strand& loop : sorted) {
    std::rotate(loop.begin(), std::ranges::min_element(loop, {}, order), loop.end());
  }
  std::ranges::sort(sorted, {}, [&](const Strand& loop) { return order(loop.front()); });
  Configuration bytes = {5};
  for (const Strand& loop : sorted) write(loop, bytes);
  return bytes;
}

Configuration Strands::saved_walk() const {
  Configuration bytes = {6};
  if (!path.empty()) write(path, bytes);
  return bytes;
}

}  // namespace loopworm::plain
