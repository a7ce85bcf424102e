#include "chain/engines/bonds.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

namespace loopworm {

Bonds::Bonds(const Point& point)
    : lattice_(geometry_named(point.lattice), point.L), cells_(lattice_) {
  const Coordinates& extent = lattice_.extent();
  lattice_.for_each_site([&](Site site, const Coordinates& place) {
    bool on_face = false;
    for (int axis = 0; axis < 3; ++axis) {
      on_face = on_face || place[axis] == 0 || place[axis] == extent[axis] - 1;
    }
    for (Leg leg = 0; on_face && leg < 3; ++leg) {
      if (lattice_.crosses_face(place, leg)) cells_[site] |= 1U << (crossing_shift + leg);
    }
  });
}

template <class ChooseColor>
LoopCensus Bonds::trace_loops(std::uint8_t kept_bits, Heartbeat& heartbeat,
                              ChooseColor choose_color) {
  const std::span<std::uint8_t> cells = cells_.cells();
  for (std::uint8_t& cell : cells) cell = (cell & kept_bits) | ((cell & leg_bits) != 0 ? mark : 0);

  LoopCensus census;
  const auto trace = [&](Site start) {
    // One XOR clears the mark and sets the colour.
    const std::uint8_t color = choose_color();
    std::uint64_t length = 0;
    Winding winding = 0;
    Site site = start;
    Leg leg = std::countr_zero(legs(start));
    do {
      const unsigned state = cells[site];
      cells[site] = state ^ (mark | color);
      leg = std::countr_zero(state & ~(1U << leg));
      const unsigned wrap = state >> (crossing_shift + leg) & 1U;
      winding += lattice_.crossing(site, leg) * wrap;
      site += lattice_.step(site, leg, wrap);
      ++length;
    } while (site != start);
    if (color != 0) blue_sites_ += length;
    census.bonds += length;
    census.loops += 1;
    census.longest = std::max(census.longest, length);
    census.squared_lengths += length * length;
    if (winding != 0) census.wrapped_axes |= wrapped_axes(winding);
    heartbeat.count(length);
  };

  for (std::size_t line = 0; line < cells.size(); line += 32) {
    std::array<std::uint64_t, 4> words{};
    std::memcpy(words.data(), &cells[line], sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080'8080'8080'8080U) == 0) continue;
    for (std::size_t cell = line; cell < line + 32; ++cell) {
      if ((cells[cell] & mark) != 0) trace(static_cast<Site>(cell));
    }
  }
  heartbeat.count(cells.size() / 16);
  return census;
}

LoopCensus Bonds::measure(Heartbeat& heartbeat) {
  return trace_loops(0xFF, heartbeat, [] { return std::uint8_t{0}; });
}

LoopCensus Bonds::recolor(Generator& random, Chance red, Heartbeat& heartbeat) {
  blue_sites_ = 0;
  return trace_loops(static_cast<std::uint8_t>(~blue), heartbeat,
                     [&] { return red.holds(random()) ? std::uint8_t{0} : blue; });
}

Configuration Bonds::save() const {
  std::vector<bool> seen(lattice_.cells());
  std::vector<Trail> loops;
  lattice_.for_each_site([&](Site start, const Coordinates& /*place*/) {
    if (legs(start) == 0 || seen[start]) return;
    Trail& loop = loops.emplace_back();
    Leg leg = std::countr_zero(legs(start));
    for (Site site = start; !seen[site]; site = neighbor(site, leg)) {
      if (std::popcount(legs(site)) != 2 || !has(site, leg)) {
        throw std::logic_error("a chain was saved in mid-update");
      }
      seen[site] = true;
      loop.push_back(site);
      leg = onward(site, leg);
    }
  });
  return encode_loops(lattice_, std::move(loops));
}

void Bonds::restore(std::span<const std::uint8_t> configuration) {
  const std::vector<Trail> loops = decode_loops(lattice_, configuration);
  for (std::uint8_t& cell : cells_.cells()) cell &= leg_bits << crossing_shift;
  blue_sites_ = 0;
  for (const Trail& loop : loops) {
    Site previous = loop.back();
    for (const Site site : loop) {
      flip_edge(previous, lattice_.leg_between(previous, site));
      previous = site;
    }
  }
}

}  // namespace loopworm
