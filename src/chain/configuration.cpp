#include "chain/configuration.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace loopworm {
namespace {

enum SavedForm : std::uint8_t { saved_loops = 1, saved_walk = 2, saved_spins = 3 };

void require_valid(bool condition, const char* problem) {
  if (!condition) throw InvalidConfiguration(std::string("the saved configuration ") + problem);
}

void put_number(Configuration& bytes, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7U) bytes.push_back(static_cast<std::uint8_t>(number | 0x80U));
  bytes.push_back(static_cast<std::uint8_t>(number));
}

void put_trail(Configuration& bytes, const Lattice& lattice, const Trail& sites) {
  const std::size_t steps = sites.size() - 1;
  Leg leg = steps == 0 ? 0 : lattice.leg_between(sites[0], sites[1]);
  put_number(bytes, lattice.index_of(sites[0]));
  put_number(bytes, 3 * steps + leg);
  for (std::size_t bit = 0; bit + 1 < steps; ++bit) {
    const Leg next = lattice.leg_between(sites[bit + 1], sites[bit + 2]);
    if (bit % 8 == 0) bytes.push_back(0);
    if (next == turn(leg, 1)) bytes.back() |= 1U << (bit % 8);
    leg = next;
  }
}

class SavedTrails {
 public:
  SavedTrails(const Lattice& lattice, std::span<const std::uint8_t> bytes, SavedForm form)
      : lattice_(lattice), rest_(bytes), taken_(lattice.cells()) {
    require_valid(byte() == form, "belongs to another kind of chain");
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  std::uint8_t byte() {
    require_valid(!at_end(), "is cut short");
    const std::uint8_t value = rest_.front();
    rest_ = rest_.subspan(1);
    return value;
  }

  Trail trail() {
    const std::uint64_t start = number();
    const std::uint64_t steps_and_leg = number();
    const std::uint64_t steps = steps_and_leg / 3;
    require_valid(start < lattice_.sites() && steps <= lattice_.sites(), "exceeds the lattice");
    Trail sites = {lattice_.site_at(static_cast<std::uint32_t>(start))};
    auto leg = static_cast<Leg>(steps_and_leg % 3);
    unsigned turns = 0;
    for (std::uint64_t step = 0; step < steps; ++step) {
      if (step > 0) {
        turns = step % 8 == 1 ? byte() : turns >> 1U;
        leg = turn(leg, turns & 1U);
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
  std::uint64_t number() {
    std::uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      require_valid(shift < 56, "holds an overlong number");
      const std::uint64_t group = byte();
      value |= (group & 0x7FU) << shift;
      if (group < 0x80) return value;
    }
  }

  const Lattice& lattice_;
  std::span<const std::uint8_t> rest_;
  std::vector<bool> taken_;
};

}  // namespace

Configuration encode_loops(const Lattice& lattice, std::vector<Trail> loops) {
  const auto has_lower_index = [&](Site a, Site b) {
    return lattice.index_of(a) < lattice.index_of(b);
  };
  std::vector<std::pair<std::uint32_t, const Trail*>> order;
  for (Trail& loop : loops) {
    std::rotate(loop.begin(), std::min_element(loop.begin(), loop.end(), has_lower_index),
                loop.end());
    if (has_lower_index(loop.back(), loop[1])) std::reverse(loop.begin() + 1, loop.end());
    loop.push_back(loop.front());
    order.emplace_back(lattice.index_of(loop.front()), &loop);
  }
  std::sort(order.begin(), order.end());
  Configuration bytes = {saved_loops};
  for (const auto& [index, loop] : order) put_trail(bytes, lattice, *loop);
  return bytes;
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

std::vector<Trail> decode_loops(const Lattice& lattice, std::span<const std::uint8_t> bytes) {
  SavedTrails saved(lattice, bytes, saved_loops);
  std::vector<Trail> loops;
  while (!saved.at_end()) {
    Trail loop = saved.trail();
    require_valid(loop.size() > 1 && loop.front() == loop.back(), "holds an open loop");
    loop.pop_back();
    saved.claim(loop);
    loops.push_back(std::move(loop));
  }
  return loops;
}

Walk decode_walk(const Lattice& lattice, std::span<const std::uint8_t> bytes) {
  SavedTrails saved(lattice, bytes, saved_walk);
  Walk walk;
  walk.shrinking = saved.byte() != 0;
  walk.sites = saved.trail();
  require_valid(walk.sites.front() == lattice.site_at(0) && saved.at_end(), "is no rooted walk");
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
