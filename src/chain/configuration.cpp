#include "chain/configuration.hpp"

#include <algorithm>
#include <utility>

#include "chain/saved_bytes.hpp"

namespace loopworm {
namespace {

void put_trail(Configuration& bytes, const Lattice& lattice, const Trail& sites) {
  const std::size_t steps = sites.size() - 1;
  Leg leg = steps == 0 ? 0 : lattice.leg_between(sites[0], sites[1]);
  put_number(bytes, lattice.index_of(sites[0]));
  put_number(bytes, 3 * steps + leg);
  for (std::size_t bit = 0; bit + 1 < steps; ++bit) {
    const Leg next = lattice.leg_between(sites[bit + 1], sites[bit + 2]);
    if (bit % 8 == 0) bytes.push_back(0);
    if (next == turn(lattice.arrival(sites[bit], leg), 1)) bytes.back() |= 1U << (bit % 8);
    leg = next;
  }
}

class SavedTrails {
 public:
  SavedTrails(const Lattice& lattice, std::span<const std::uint8_t> bytes, SavedForm form)
      : lattice_(lattice), rest_(bytes), taken_(lattice.slots()) {
    require_valid(byte() == form, "belongs to another kind of chain");
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  std::uint8_t byte() { return take_byte(rest_); }

  Trail trail() {
    const std::uint64_t start = take_number(rest_);
    const std::uint64_t steps_and_leg = take_number(rest_);
    const std::uint64_t steps = steps_and_leg / 3;
    require_valid(start < lattice_.sites() && steps <= lattice_.sites(), "exceeds the lattice");
    Trail sites = {lattice_.site_at(static_cast<std::uint32_t>(start))};
    auto leg = static_cast<Leg>(steps_and_leg % 3);
    unsigned turns = 0;
    for (std::uint64_t step = 0; step < steps; ++step) {
      if (step > 0) {
        turns = step % 8 == 1 ? byte() : turns >> 1U;
        leg = turn(lattice_.arrival(sites.end()[-2], leg), turns & 1U);
      }
      sites.push_back(lattice_.neighbor(sites.back(), leg));
    }
    return sites;
  }

  void claim(const Trail& sites) {
    for (const Site site : sites) {
      require_valid(!taken_[site], "visits a site twice");
      taken_[site] = true;
    }
  }

 private:
  const Lattice& lattice_;
  std::span<const std::uint8_t> rest_;
  std::vector<bool> taken_;
};

}  // namespace

void LoopEncoder::add(std::span<const Site> loop) {
  std::size_t lowest = 0;
  std::uint32_t lowest_index = lattice_.sites();
  for (std::size_t i = 0; i < loop.size(); ++i) {
    if (const std::uint32_t index = lattice_.index_of(loop[i]); index < lowest_index) {
      lowest_index = index;
      lowest = i;
    }
  }
  closed_.resize(loop.size());
  std::rotate_copy(loop.begin(), loop.begin() + static_cast<std::ptrdiff_t>(lowest), loop.end(),
                   closed_.begin());
  if (lattice_.index_of(closed_.back()) < lattice_.index_of(closed_[1])) {
    std::reverse(closed_.begin() + 1, closed_.end());
  }
  closed_.push_back(closed_.front());
  const std::size_t first_byte = trails_.size();
  put_trail(trails_, lattice_, closed_);
  entries_.push_back(
      {lowest_index, static_cast<std::uint32_t>(trails_.size() - first_byte), first_byte});
}

Configuration LoopEncoder::finish() {
  std::sort(entries_.begin(), entries_.end(),
            [](const Entry& a, const Entry& b) { return a.lowest_index < b.lowest_index; });
  Configuration bytes(trails_.size() + 1, saved_loops);
  std::uint8_t* end = bytes.data() + 1;
  for (const Entry& entry : entries_)
    end = std::copy_n(&trails_[entry.first_byte], entry.bytes, end);
  return bytes;
}

Configuration encode_loops(const Lattice& lattice, const std::vector<Trail>& loops) {
  LoopEncoder encoder(lattice);
  for (const Trail& loop : loops) encoder.add(loop);
  return encoder.finish();
}

Configuration encode_walk(const Lattice& lattice, const Walk& walk) {
  Configuration bytes = {saved_walk, static_cast<std::uint8_t>(walk.shrinking)};
  put_trail(bytes, lattice, walk.sites);
  return bytes;
}

Configuration encode_spins(std::span<const std::uint8_t> angles) {
  Configuration bytes(angles.size() + 1, saved_spins);
  std::copy(angles.begin(), angles.end(), bytes.begin() + 1);
  return bytes;
}

Configuration encode_counted(std::uint64_t count, std::span<const std::uint8_t> configuration) {
  Configuration bytes = {saved_count};
  put_number(bytes, count);
  bytes.insert(bytes.end(), configuration.begin(), configuration.end());
  return bytes;
}

CountedConfiguration decode_counted(std::span<const std::uint8_t> bytes) {
  if (bytes.empty() || bytes.front() != saved_count) return {0, bytes};
  bytes = bytes.subspan(1);
  const std::uint64_t count = take_number(bytes);
  return {count, bytes};
}

void for_each_saved_loop(const Lattice& lattice, std::span<const std::uint8_t> bytes,
                         const std::function<void(const Trail&)>& visit) {
  for (const bool is_checked : {false, true}) {
    SavedTrails saved(lattice, bytes, saved_loops);
    while (!saved.at_end()) {
      Trail loop = saved.trail();
      require_valid(loop.size() > 1 && loop.front() == loop.back(), "holds an open loop");
      loop.pop_back();
      is_checked ? visit(loop) : saved.claim(loop);
    }
  }
}

std::vector<Trail> decode_loops(const Lattice& lattice, std::span<const std::uint8_t> bytes) {
  std::vector<Trail> loops;
  for_each_saved_loop(lattice, bytes, [&](const Trail& loop) { loops.push_back(loop); });
  return loops;
}

Walk decode_walk(const Lattice& lattice, std::span<const std::uint8_t> bytes) {
  SavedTrails saved(lattice, bytes, saved_walk);
  Walk walk;
  walk.shrinking = saved.byte() != 0;
  walk.sites = saved.trail();
  require_valid(walk.sites.front() - lattice.site_at(0) < root_kinds(lattice) && saved.at_end(),
                "is no rooted walk");
  saved.claim(walk.sites);
  return walk;
}

std::span<const std::uint8_t> decode_spins(const Lattice& lattice,
                                           std::span<const std::uint8_t> bytes) {
  require_valid(bytes.size() == lattice.sites() + 1 && bytes.front() == saved_spins,
                "does not hold one spin for each site");
  return bytes.subspan(1);
}

}  // namespace loopworm
