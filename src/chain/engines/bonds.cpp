#include "chain/engines/bonds.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

namespace loopworm {

Bonds::Bonds(const ChainPoint& point) : lattice_(point.lattice, point.L), states_(lattice_) {
  const Coordinates& extent = lattice_.extent();
  const Coordinates& reach = point.lattice.reach();
  lattice_.for_each_cell([&](const Coordinates& cell) {
    bool is_near_face = false;
    for (int axis = 0; axis < 3; ++axis) {
      is_near_face |= cell[axis] < reach[axis] || cell[axis] >= extent[axis] - reach[axis];
    }
    for (unsigned kind = 0; is_near_face && kind < lattice_.kinds(); ++kind) {
      for (Leg leg = 0; leg < 3; ++leg) {
        if (!lattice_.crosses_face(cell, kind, leg)) continue;
        states_[lattice_.site_in(cell, kind)] |= 1U << (crossing_shift + leg);
      }
    }
  });
}

template <class ChooseColor>
LoopCensus Bonds::trace_loops(std::uint8_t kept_bits, Heartbeat& heartbeat,
                              ChooseColor choose_color) {
  const std::span<std::uint8_t> states = states_.slots();
  for (std::uint8_t& state : states) {
    state = (state & kept_bits) | ((state & leg_bits) != 0 ? mark : 0);
  }

  LoopCensus census;
  const auto trace = [&](Site start) {
    // One XOR clears the mark and sets the colour.
    const std::uint8_t color = choose_color();
    std::uint64_t length = 0;
    Shift shift;
    Site site = start;
    Leg entry = std::countr_zero(legs(start));
    do {
      const unsigned state = states[site];
      states[site] = state ^ (mark | color);
      const Leg exit = std::countr_zero(state & ~(1U << entry));
      entry = lattice_.arrival(site, exit);
      shift += lattice_.shift(site, exit);
      site = lattice_.neighbor(site, exit, state >> (crossing_shift + exit) & 1U);
      ++length;
    } while (site != start);
    if (color != 0) blue_sites_ += length;
    census.count_loop(length, 1);
    census.longest = std::max(census.longest, length);
    if (shift != Shift{}) census.count_winding(lattice_.winding_of(shift), 1);
    heartbeat.count(length);
  };

  for (std::size_t line = 0; line < states.size(); line += 32) {
    std::array<std::uint64_t, 4> words{};
    std::memcpy(words.data(), &states[line], sizeof words);
    if (((words[0] | words[1] | words[2] | words[3]) & 0x8080'8080'8080'8080U) == 0) continue;
    for (std::size_t slot = line; slot < line + 32; ++slot) {
      if ((states[slot] & mark) != 0) trace(static_cast<Site>(slot));
    }
  }
  heartbeat.count(states.size() / 16);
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
  std::vector<bool> seen(lattice_.slots());
  LoopEncoder encoder(lattice_);
  Trail loop;
  lattice_.for_each_site([&](Site start) {
    if (legs(start) == 0 || seen[start]) return;
    loop.clear();
    Leg leg = std::countr_zero(legs(start));
    for (Site site = start; !seen[site]; follow(site, leg)) {
      if (std::popcount(legs(site)) != 2 ||
          !has(neighbor(site, leg), lattice_.arrival(site, leg))) {
        throw std::logic_error("a chain was saved in mid-update");
      }
      seen[site] = true;
      loop.push_back(site);
    }
    encoder.add(loop);
  });
  return encoder.finish();
}

void Bonds::restore(std::span<const std::uint8_t> configuration) {
  const std::vector<Trail> loops = decode_loops(lattice_, configuration);
  for (std::uint8_t& state : states_.slots()) state &= leg_bits << crossing_shift;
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
